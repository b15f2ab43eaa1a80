"""A table's samples: where they begin and end, their times, and their numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpc_gms.files.numbers import DecimalMark, is_missing, is_number, read_numbers
from mpc_gms.files.tables import Cell, Column, Row, Table, cell_text, quoted, read_tables
from mpc_gms.files.traces.headers import BY_RULE, ColumnRule, Role, role_of
from mpc_gms.model.base import InputError
from mpc_gms.model.traces import ColumnUse, Floats

SHORTEST_S = 2
_LONGEST_S, _COARSEST_S = 3600, 0.5
_HEADER_WITHIN_ROWS = 100
_SECONDS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# Spreadsheets save a time with fractions of a second as minutes and seconds alone.
_CLOCK = re.compile(
    r"(?<![\d:+])(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?)(?![\d:])(?: ?([ap])m)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Samples:
    """Oldest first. `values` has each signal by its column's place, with NaN for a gap."""

    columns: list[Column]
    roles: list[Role]
    clock: int
    time_use: ColumnUse
    time_s: Floats
    values: dict[int, Floats]
    notes: list[str]


def read_samples(
    data: bytes,
    source: str,
    rules: Sequence[ColumnRule],
    sheet: str | None,
    decimal: DecimalMark | None,
) -> Samples:
    """The times and the numbers of the first table that has them."""
    tables = read_tables(data, source, sheet=sheet)
    table, headers, rows = _find_samples(tables, rules)
    notes = [f"Only sheet {quoted(table.sheet or '')} is read."] if len(tables) > 1 else []
    if rows.stop < len(table.rows):
        notes.append(f"From {table.line_word} {table.lines[rows.stop]} on there are no samples.")
    columns = [table.column(n, header, rows) for n, header in enumerate(headers)]
    roles = [role_of(header, rules) for header in headers]
    clock = _time_column(roles)
    time_s, time_use = _read_times(columns[clock], roles[clock], decimal)
    order = slice(None, None, -1 if time_s[-1] < time_s[0] else 1)
    time_s = _checked_times(time_s, columns[clock], order)
    if time_s[0] > _LONGEST_S or time_use.unit is None:
        time_s = time_s - time_s[0]
        notes.append("Times are counted in seconds from the first sample.")
    values = {
        n: _numbers(columns[n], decimal)[order]
        for n, role in enumerate(roles)
        if role.kind not in (None, "time")
    }
    return Samples(columns, roles, clock, time_use, time_s, values, notes)


def _numbers(column: Column, decimal: DecimalMark | None) -> Floats:
    """NaN where a value is missing."""
    return np.array(read_numbers(column, decimal).values, float)


def _is_time(cell: Cell) -> bool:
    return is_number(cell) or _CLOCK.search(cell_text(cell)) is not None


def _is_sample(row: Row) -> bool:
    given = [cell for cell in row if not is_missing(cell)]
    return 2 * sum(map(_is_time, given)) > len(given)


def _find_samples(
    tables: list[Table], rules: Sequence[ColumnRule]
) -> tuple[Table, list[str], range]:
    """The first rows of numbers under a header that names a time."""
    for table in tables:
        top = table.rows[:_HEADER_WITHIN_ROWS]
        for first in range(1, len(top)):
            if _is_sample(top[first]) and not _is_sample(top[first - 1]):
                headers = _headers(top[:first], top[first])
                if len(headers) > 1 and any(role_of(h, rules).kind == "time" for h in headers):
                    last = next(
                        n
                        for n in reversed(range(len(table.rows)))
                        if _is_sample(table.rows[n]) and not _is_summary(table.rows[n], top[first])
                    )
                    return table, headers, range(first, last + 1)
    raise InputError(
        f"{tables[0].place(0)}: no header with a time, over rows of numbers, is found; "
        "give each signal a column, and name the times with --column 'NAME=time'"
    )


def _is_summary(row: Row, first: Row) -> bool:
    """Such as `Mean`, where the first sample has its time."""
    return _is_time(first[0]) and not _is_time(row[0])


def _headers(above: Sequence[Row], first: Row) -> list[str]:
    """Names may be over variables or units. A title is too narrow to be among them."""
    rows = [above[-1]]
    filled = sum(cell != "" for cell in first)
    for row in reversed(above[-3:-1]):
        if _is_sample(row) or sum(cell != "" for cell in row) < max(filled - 1, 2):
            break
        rows.insert(0, row)
    width = max(len(first), *map(len, rows))
    texts = (" ".join(cell_text(row[n]) for row in rows if n < len(row)) for n in range(width))
    names = ["".join(c if c.isprintable() else " " for c in text[:300]).split() for text in texts]
    while names and not names[-1]:
        names.pop()
    return [" ".join(words) or f"column {n}" for n, words in enumerate(names, 1)]


def _time_column(roles: list[Role]) -> int:
    found = [n for n, role in enumerate(roles) if role.kind == "time"]
    return min(found, key=lambda n: (roles[n].reason != BY_RULE, roles[n].stands_in))


def _read_times(
    column: Column, role: Role, decimal: DecimalMark | None
) -> tuple[Floats, ColumnUse]:
    if is_number(column.cells[0]):
        counts = _numbers(column, decimal)
        if (missing := np.isnan(counts)).any():
            raise column.mistake(column.cells[int(missing.argmax())], "is no time; give one")
        # Unix time has ten digits in seconds.
        unit = role.unit or ("ms" if 1e12 < counts[0] < 1e13 else "s")
        reason = role.reason if role.unit else f"{role.reason}; no unit is stated"
        use = ColumnUse(column=column.name, taken_for="time", unit=unit, reason=reason)
        return counts * _SECONDS[unit], use
    # A record lasts minutes, so the date adds nothing but the question of its order.
    seconds, period = [], 86_400
    for cell in column.cells:
        if not (clock := _CLOCK.search(cell_text(cell))):
            raise column.mistake(cell, "is no time; write it like 1.25, or 13:00:01.250")
        hour = int(clock[1] or 0)
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4].lower() == "p")
        period = 3600 if clock[1] is None else period
        seconds.append(3600 * hour + 60 * int(clock[2]) + float(clock[3].replace(",", ".")))
    use = ColumnUse(column=column.name, taken_for="time", reason=f"{role.reason}; times of day")
    return np.unwrap(seconds, period=period), use


def _checked_times(time_s: Floats, column: Column, order: slice) -> Floats:
    """Oldest first."""
    if (back := np.diff(time_s) * order.step < 0).any():
        at = int(back.argmax()) + 1
        raise InputError(
            f"{column.place(at)}: {quoted(column.cells[at])} is out of order; "
            "sort the rows by time, and keep one run in a file"
        )
    time_s = time_s[order]
    length_s = time_s[-1] - time_s[0]
    if not SHORTEST_S <= length_s <= _LONGEST_S:
        raise InputError(
            f"{column.place(0)}: the record lasts {length_s:.4g} s, and must last from "
            f"{SHORTEST_S} to {_LONGEST_S:,} s; for another unit add --column 'NAME=time,ms'"
        )
    if (step_s := np.median(np.diff(np.unique(time_s)))) > _COARSEST_S:
        raise InputError(
            f"{column.place(0)}: times are {step_s:.3g} s apart, too far to follow a swing. "
            "If the unit is another, add --column 'NAME=time,ms'. A workbook's date cells are "
            "read to whole seconds, so give those as text or as seconds"
        )
    return time_s
