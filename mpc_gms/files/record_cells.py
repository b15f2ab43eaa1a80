"""The cells of a table of records as amounts, switches, weeks and ranges."""

import re
from dataclasses import replace
from datetime import date

from mpc_gms.files.dates import DateOrder, read_dates
from mpc_gms.files.numbers import DecimalMark, is_missing, read_numbers
from mpc_gms.files.tables import Cell, Column, cell_text
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week

_YES = frozenset(
    ("true", "yes", "y", "1", "x", "on", "t", "wahr", "ja", "vrai", "oui", "verdadero")
)
_NO = frozenset(("false", "no", "n", "0", "off", "f", "falsch", "nein", "faux", "non", "falso"))
_SIGNS = re.compile(r"^[$€£]\s*|\s*([$€£]|(?<=[0-9\s])MW)$")
_FAILED = re.compile(r"#|nan$", re.IGNORECASE)
_WEEK_NUMBER = re.compile(r"(?:[CK]?W|wk|week)?\s*([0-9]{1,2})(?:[.,]0+)?", re.IGNORECASE)
_ISO_WEEK = re.compile(r"([0-9]{4})[-\s/]?W\s?([0-9]{1,2})", re.IGNORECASE)
# In order: a hyphen parts a range only where nothing else does, since dates hold hyphens too.
_BETWEEN = (
    r"\s+(?:to|bis|-)\s+|\s*(?:\.\.+|[\u2013\u2014;])\s*",
    r"\s*,\s*",
    r"\s*/\s*(?=[0-9]{4}-)",
    r"-(?=[0-9]{4}-)",
    r"\s*-\s*",
    r"\s+",
)


def read_amounts(column: Column, decimal: DecimalMark | None, flag: str) -> list[float | None]:
    """Numbers, which a spreadsheet may have saved with a currency sign."""
    # Taken for an empty cell, a failed formula would silently become the default.
    if failed := next((c for c in column.cells if isinstance(c, str) and _FAILED.match(c)), None):
        raise column.mistake(failed, "is not a number; correct it, or leave the cell empty")
    bare = [_SIGNS.sub("", cell) if isinstance(cell, str) else cell for cell in column.cells]
    return read_numbers(replace(column, cells=bare), decimal, flag=flag).values


def read_megawatts(column: Column, decimal: DecimalMark | None, flag: str) -> list[float | None]:
    """In MW, whether the header says kW, MW or GW."""
    prefix = re.search(r"(?<![a-z])([kg])w", column.name, re.IGNORECASE)
    if "%" in column.name:
        header = f"{column.table.name}, column {column.name!r}"
        raise InputError(f"{header}: shares of capacity are not read; give this column in MW")
    factor = {"k": 1e-3, "g": 1e3}[prefix[1].lower()] if prefix else 1
    return scaled(read_amounts(column, decimal, flag), factor)


def scaled(values: list[float | None], factor: float) -> list[float | None]:
    """Rounded so that 7 % is 0.07 exactly as it would be typed."""
    return values if factor == 1 else [v and float(f"{v * factor:.15g}") for v in values]


def read_switches(column: Column) -> list[bool | None]:
    switches: list[bool | None] = []
    for cell in column.cells:
        word = re.sub(r"[.,]0+$", "", cell_text(cell).casefold())
        if word not in _YES and word not in _NO and not is_missing(cell):
            raise column.mistake(cell, "is neither yes nor no; write true or false")
        switches.append(word in _YES if word in _YES or word in _NO else None)
    return switches


def read_times(
    column: Column, order: DateOrder | None, flag: str
) -> list[int | Week | date | None]:
    """Each cell as a week number, an ISO week, a date, or a date and time."""
    found: dict[Cell, int | Week | date | None] = {}
    dated: dict[Cell, int] = {}
    for row, cell in zip(column.rows, column.cells, strict=True):
        if cell in found or cell in dated:
            continue
        if number := _WEEK_NUMBER.fullmatch(cell_text(cell)):
            if not 1 <= int(number[1]) <= 53:
                raise column.mistake(cell, "is not a week; week numbers run from 1 to 53")
            found[cell] = int(number[1])
        elif week := _ISO_WEEK.fullmatch(cell_text(cell)):
            try:
                found[cell] = Week.of(int(week[1]), int(week[2]))
            except InputError as error:
                raise column.mistake(cell, f"is not a week: {error}") from None
        else:
            dated[cell] = row
    dates = replace(column, rows=list(dated.values()), cells=list(dated))
    found.update(zip(dated, read_dates(dates, order, flag=flag), strict=True))
    return [found[cell] for cell in column.cells]


def read_weeks(column: Column, order: DateOrder | None, flag: str) -> list[int | Week | None]:
    times = read_times(column, order, flag)
    return [Week.containing(time) if isinstance(time, date) else time for time in times]


def joined(first: Column, second: Column) -> Column:
    """Two columns as one, so that the dates of both settle the order of day and month."""
    name = first.name if first.name == second.name else f"{first.name} / {second.name}"
    return Column(first.table, name, [*first.rows, *second.rows], [*first.cells, *second.cells])


def split_ranges(column: Column) -> tuple[Column, Column]:
    """`1-26`, `[1, 26]` or `2027-W05 to 2027-W10` as a column of firsts and one of lasts."""
    pairs = [_range(column, cell) for cell in column.cells]
    firsts, lasts = ([pair[end] for pair in pairs] for end in (0, 1))
    return replace(column, cells=firsts), replace(column, cells=lasts)


def _range(column: Column, cell: Cell) -> list[str]:
    if is_missing(cell):
        return ["", ""]
    text = cell_text(cell).removeprefix("[").removesuffix("]").strip()
    if not re.fullmatch(r"[0-9]+-[^\W\d]{3,}|[^\W\d]{3,}-[0-9]+|[0-9]{4}-W[0-9]+", text):
        for between in _BETWEEN:
            if len(parts := re.split(between, text[:200])) == 2:
                return parts
    mend = "write it like 1 to 26, since a spreadsheet turns 1-26 into a date"
    raise column.mistake(cell, f"is not a range; {mend}")
