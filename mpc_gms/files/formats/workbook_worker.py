"""The program that `workbook` runs: a workbook on standard input, its sheets on standard output.

It writes an empty line once it has started. It then answers with a list of (name, rows, row
numbers), or with the reason why the workbook cannot be read. It imports nothing of the project, so
that it starts quickly.
"""

import io
import marshal
import re
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Rows = list[tuple[str | float, ...]]
_HALF_SECOND = timedelta(milliseconds=500)
_FAILED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*\bt=["']e["'][^<>]*>""")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]+)""")
# By row and column, counted from 0.
Failures = dict[int, dict[int, str]]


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


def _failures(data: bytes) -> dict[str, Failures]:
    """Each sheet's cells that hold an error such as #DIV/0!, which the library gives as empty."""
    found: dict[str, Failures] = {}
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            part = parts[next((v for key, v in sheet.items() if key.endswith("}id")), None)]
            xml = archive.read(part[1:] if part.startswith("/") else f"xl/{part}")
            found[sheet.get("name", "")] = _failures_in(xml)
    return found


def _failures_in(xml: bytes) -> Failures:
    found: Failures = {}
    for cell in _FAILED_CELL.finditer(xml) if re.search(rb"""t=["']e["']""", xml) else ():
        if address := _ADDRESS.search(cell[0]):
            column = sum((letter - 64) * 26**n for n, letter in enumerate(address[1][::-1]))
            value = re.search(rb"v>(#[A-Z/0!?_]+)<", xml[cell.end() : cell.end() + 1000])
            own = found.setdefault(int(address[2]) - 1, {})
            own[column - 1] = value[1].decode() if value else "#VALUE!"
    return found


def _rows(sheet: CalamineSheet, failures: Failures) -> tuple[Rows, list[int]]:
    rows: Rows = []
    numbers = []
    top, left = sheet.start or (0, 0)
    for number, values in enumerate(sheet.to_python(), top + 1):
        for column, error in failures.get(number - 1, {}).items():
            if 0 <= column - left < len(values):
                values[column - left] = error
        if values.count("") < len(values):
            row = tuple([value if type(value) is float else _cell(value) for value in values])
            if row.count("") < len(row):
                rows.append(row)
                numbers.append(number)
    return rows, numbers


def _sheets(data: bytes, most_cells: int) -> list[tuple[str, Rows, list[int]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    sheets, failures = [], _failures(data)
    for about in sorted(listed, key=lambda about: about.visible != SheetVisibleEnum.Visible):
        sheet = workbook.get_sheet_by_name(about.name)
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            raise MemoryError
        sheets.append((about.name, *_rows(sheet, failures.get(about.name, {}))))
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
