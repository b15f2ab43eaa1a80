"""The program that `workbook` runs: a workbook on standard input, its sheets on standard output.

It writes an empty line once it has started. It then answers with a list of (name, rows, row
numbers), or with the reason why the workbook cannot be read. It imports nothing of the project, so
that it starts quickly.
"""

import io
import marshal
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Rows = list[tuple[str | float, ...]]
_HALF_SECOND = timedelta(milliseconds=500)


def _confine(memory_bytes: int, cpu_seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    wanted = {
        resource.RLIMIT_AS: memory_bytes,
        resource.RLIMIT_CPU: cpu_seconds,
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in wanted.items():
        with suppress(ValueError, OSError):  # a tighter limit is in force already
            resource.setrlimit(kind, (limit, limit))


def _cell(value: object) -> str | float:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return float(value)
    # Times filled down by a formula drift: 00:59:59.997 means 01:00.
    if isinstance(value, datetime):
        return (value + _HALF_SECOND).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return str(value)


def _rows(sheet: CalamineSheet) -> tuple[Rows, list[int]]:
    rows: Rows = []
    numbers = []
    first = sheet.start[0] + 1 if sheet.start else 1
    for number, values in enumerate(sheet.to_python(), first):
        if values.count("") < len(values):
            row = tuple([value if type(value) is float else _cell(value) for value in values])
            if row.count("") < len(row):
                rows.append(row)
                numbers.append(number)
    return rows, numbers


def _sheets(data: bytes, most_cells: int) -> list[tuple[str, Rows, list[int]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    sheets = []
    for about in sorted(listed, key=lambda about: about.visible != SheetVisibleEnum.Visible):
        sheet = workbook.get_sheet_by_name(about.name)
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            raise MemoryError
        sheets.append((about.name, *_rows(sheet)))
    return sheets


def main() -> None:
    memory_bytes, cpu_seconds, most_cells = map(int, sys.argv[1:])
    sys.stdout.buffer.write(b"\n")
    sys.stdout.buffer.flush()
    _confine(memory_bytes, cpu_seconds)
    try:
        answer = marshal.dumps(_sheets(sys.stdin.buffer.read(), most_cells))
    except MemoryError:
        raise
    except BaseException as error:  # a panic in the library is not an Exception
        answer = marshal.dumps(ascii(str(error)[:100])[1:-1])
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    main()
