"""The cells of a table of records as amounts in their measures, switches, weeks and ranges."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, tzinfo
from functools import reduce

from mpc_gms.files.dates import DateOrder, read_dates
from mpc_gms.files.headers import read_header
from mpc_gms.files.measures import Measure, measure_in
from mpc_gms.files.numbers import DecimalMark, is_missing, read_numbers
from mpc_gms.files.tables import Cell, Column, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week

_YES = frozenset(
    ("true", "yes", "y", "1", "x", "on", "t", "wahr", "ja", "vrai", "oui", "verdadero")
)
_NO = frozenset(("false", "no", "n", "0", "off", "f", "falsch", "nein", "faux", "non", "falso"))
_WITH_MEASURE = re.compile(r"[$€£]?\s*([-+]?[0-9.,][0-9.,\s']*?)\s*([^0-9.,\s'][^0-9]{0,14})?")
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
# For each kind of measure that a field takes, the factor from it to the field's own: one for all
# rows, or one for each. The first kind is the field's own.
Factors = Mapping[str, float | Sequence[float]]
COUNT: Factors = {"number": 1}
_KINDS_IN_WORDS = {
    "power": "MW",
    "energy": "MWh",
    "share": "a share",
    "time": "hours, days or weeks",
    "mass": "tonnes",
    "number": "a plain number",
    "squared": "MW squared",
}


def read_amounts(
    column: Column,
    decimal: DecimalMark | None,
    factors: Factors = COUNT,
    stated: Measure | None = None,
) -> list[float | None]:
    """Numbers in the field's own measure. Any other is converted or refused, never dropped.

    A cell's measure, as in `40 %`, comes before the header's, for which `stated` may stand in.
    """
    stated = stated or read_header(column.name).measure
    # Taken for an empty cell, a failed formula would silently become the default.
    if failed := next((c for c in column.cells if isinstance(c, str) and _FAILED.match(c)), None):
        raise column.mistake(failed, "is not a number; correct it")
    own = {cell: split for cell in set(column.cells) if (split := _with_measure(cell))}
    bare = [own[cell][0] if cell in own else cell for cell in column.cells] if own else column.cells
    values = read_numbers(replace(column, cells=bare), decimal).values
    conversions = {stated: _conversion(column, stated, factors)}
    for position, (cell, value) in enumerate(zip(column.cells, values, strict=True)):
        measure = (own[cell][1] if cell in own else None) or stated
        if measure not in conversions:
            conversions[measure] = _conversion(column, measure, factors, cell)
        scale, by = conversions[measure]
        factor = scale * (by[position] if isinstance(by, Sequence) else by)
        if value and abs(factor - 1) > 1e-12:
            # Rounded so that 7 % is 0.07 exactly as it would be typed.
            values[position] = float(f"{value * factor:.13g}")
    return values


def measure_of(column: Column, cell: Cell) -> Measure | None:
    """As the cell states it, or else its header."""
    return (_with_measure(cell) or (cell, None))[1] or read_header(column.name).measure


def _with_measure(cell: Cell) -> tuple[str, Measure | None] | None:
    """A cell's number and measure, if it holds more than a number. A currency sign is none."""
    written = _WITH_MEASURE.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    if not written or written[1] == cell:
        return None
    if not written[2]:
        return written[1], None
    measure = measure_in(f"({written[2]})")
    return (written[1], None if measure.name == "money" else measure) if measure else None


def factor_of(column: Column, measure: Measure | None, factors: Factors) -> float:
    """From a measure to the field's own, where it is the same for all rows."""
    scale, by = _conversion(column, measure, factors)
    assert not isinstance(by, Sequence)
    return scale * by


def _conversion(
    column: Column, measure: Measure | None, factors: Factors, cell: Cell | None = None
) -> tuple[float, float | Sequence[float]]:
    if measure is None:
        return 1, 1
    # `Cost per week` and `Capacity (thousands)` leave the quantity to the field.
    implied = measure.kind.replace("number", next(iter(factors)).partition("/")[0])
    if implied in factors:
        return measure.factor, factors[implied]
    parts = next(iter(factors)).replace("/time", "/hour").split("/")
    wanted = " per ".join(_KINDS_IN_WORDS.get(part, part) for part in parts)
    what = "energy" if measure.kind == "energy" else "a measure"
    complaint = f"is in {measure.name}, {what} that cannot be converted; give {wanted}"
    if cell is not None:
        raise column.mistake(cell, complaint)
    raise InputError(f"{column.table.name}: the column {quoted(column.name)} {complaint}")


def read_megawatts(
    column: Column, decimal: DecimalMark | None, sizes: Sequence[float] | None = None
) -> list[float | None]:
    """With each row's unit's size, the column may hold shares of it."""
    if sizes is None:
        return read_amounts(column, decimal, {"power": 1})
    return read_amounts(column, decimal, {"power": 1, "share": sizes}, shown_as_percent(column))


def shown_as_percent(column: Column) -> Measure | None:
    """A workbook shows 5 % and holds 0.05. Such a column is in shares, whatever its header says."""
    measure = read_header(column.name).measure
    if not measure or measure.name != "%" or column.table.form != "a workbook":
        return None
    figures = {cell for cell in column.cells if not isinstance(cell, str)}
    return Measure("shares", "share") if figures and max(figures) <= 1 else None


def read_durations(column: Column, decimal: DecimalMark | None) -> list[float | None]:
    """Lengths of time in hours. The header or each cell must say what they count."""
    if not all(is_missing(cell) or measure_of(column, cell) for cell in set(column.cells)):
        raise InputError(
            f"{column.table.name}, column {quoted(column.name)} gives no measure; "
            "add weeks, days or hours to its header"
        )
    return read_amounts(column, decimal, {"time": 1})


def read_switches(column: Column) -> list[bool | None]:
    """Each cell as yes or no, or None where it is empty."""
    switches: list[bool | None] = []
    for cell in column.cells:
        word = re.sub(r"[.,]0+$", "", cell_text(cell).casefold())
        if word not in _YES and word not in _NO and not is_missing(cell):
            raise column.mistake(cell, "is neither yes nor no; write true or false")
        switches.append(word in _YES if word in _YES or word in _NO else None)
    return switches


def read_times(column: Column, order: DateOrder | None) -> list[int | Week | date | None]:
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
    found.update(zip(dated, read_dates(dates, order), strict=True))
    return [found[cell] for cell in column.cells]


def read_moments(
    columns: Sequence[Column], order: DateOrder | None, zones: Sequence[tzinfo | None] = ()
) -> list[int | Week | date | None]:
    """Columns of times, one after the other. All of them settle the order of day and month.

    A time without an offset is in its row's zone, or else in the one that a header names.
    """
    named = [read_header(column.name).zone for column in columns]
    any_named = next(filter(None, named), None)
    times, count = read_times(reduce(joined, columns), order), len(columns[0].cells)
    for position, time in enumerate(times if any_named or any(zones) else ()):
        if isinstance(time, datetime) and not time.tzinfo:
            zone = zones[position % count] if zones else None
            times[position] = time.replace(tzinfo=zone or named[position // count] or any_named)
    return times


def read_weeks(column: Column, order: DateOrder | None) -> list[int | Week | None]:
    """Each cell as a week number or an ISO week. A date stands for its week."""
    times = read_times(column, order)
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
