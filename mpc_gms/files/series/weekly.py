"""Our own weekly table: `week,peak_mw[,mean_mw][,wind_mw][,price_per_mwh]`."""

import csv
import io
import re

from mpc_gms.files.clocks import DAY
from mpc_gms.files.dates import is_counted, is_date, read_stamps
from mpc_gms.files.numbers import is_number, read_numbers
from mpc_gms.files.series.options import ForecastOptions
from mpc_gms.files.series.profile import scaled
from mpc_gms.files.tables import Cell, Column, Row, Table, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import COLUMNS, Forecast, ForecastRow
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.model.weeks import Week

_MOST_TITLE_ROWS = 50
_KINDS = {
    None: COLUMNS,
    "demand": ("peak_mw", "mean_mw"),
    "wind": ("wind_mw",),
    "price": ("price_per_mwh",),
}
_MEGAWATTS = {"W": 1e-6, "kW": 1e-3, "MW": 1, "GW": 1e3}
_ISO_WEEK = re.compile(r"[0-9]{4}-?W[0-9]{1,2}", re.IGNORECASE)
_WEEK_NUMBER = re.compile(r"W?([0-9]{1,2})(?:[.,]0+)?", re.IGNORECASE)


def forecast_csv(forecast: Forecast) -> str:
    """Only the columns that hold anything are written."""
    names = [name for name in COLUMNS if forecast.series(name)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["week", *names])
    for row in forecast.rows:
        values = (getattr(row, name) for name in names)
        writer.writerow([row.week, *("" if v is None else cell_text(round(v, 6)) for v in values)])
    return text.getvalue()


def weekly_header(table: Table, options: ForecastOptions) -> int | None:
    """The row that shows the table to be ours, unless the options pick from it like any other."""
    for index, row in enumerate(table.rows[:_MOST_TITLE_ROWS]):
        names = set(_names(row))
        if "week" in names and "year" not in names and names & set(_KINDS[options.kind]):
            picked = _names((*options.column, *(c.partition("=")[0] for c in options.where)))
            return None if picked and set(picked) <= names else index
    return None


def read_weekly(table: Table, header: int, options: ForecastOptions) -> tuple[Forecast, list[str]]:
    names = _names(table.rows[header])
    notes = _check_header(table, header, names)
    rows, skipped = _data_rows(table, header, names)
    if skipped:
        notes.append(f"skipped {table.line_word} {', '.join(map(str, skipped[:10]))}: not a week")
    weeks = _weeks(table.column(names.index("week"), "week", rows), options)
    values = {
        name: _values(table.column(names.index(name), name, rows), options, notes)
        for name in _KINDS[options.kind]
        if name in names
    }
    by_week: dict[int | Week, ForecastRow] = {}
    for position, week in enumerate(weeks):
        row = ForecastRow(week=week, **{name: cells[position] for name, cells in values.items()})
        place = table.place(rows[position])
        if row.peak_mw is not None and (row.mean_mw or 0) > row.peak_mw:
            raise InputError(f"{place}: mean_mw is above peak_mw; are the two columns swapped?")
        if by_week.setdefault(week, row) != row:
            raise InputError(f"{place}: week {week} is given twice, differently; keep one row")
    given = [row for row in by_week.values() if row != ForecastRow(week=row.week)]
    if not given:
        raise InputError(f"{table.name} has no values under its header; add a row for each week")
    given.sort(key=lambda row: (isinstance(row.week, Week), row.week))
    forecast = Forecast(rows=tuple(given))
    if options.unit:
        if options.unit not in _MEGAWATTS:
            message = f"{table.name} gives power, not {options.unit}; give --unit kW, MW or GW"
            raise InputError(message, field="unit")
        forecast = scaled(forecast, _MEGAWATTS[options.unit], "peak_mw", "mean_mw", "wind_mw")
        notes.append(f"values in {options.unit}, as --unit says")
    return forecast, notes


def _names(row: Row) -> list[str]:
    return [re.sub(r"[\W_]+", "_", cell_text(cell).lower()).strip("_") for cell in row]


def _check_header(table: Table, header: int, names: list[str]) -> list[str]:
    """A column of remarks does no harm, but a misspelt one would lose its values."""
    absent = [name for name in COLUMNS if name not in names]
    notes = []
    for index, name in enumerate(names):
        written = quoted(table.rows[header][index])
        if name in ("week", *COLUMNS):
            if names.index(name) != index:
                raise InputError(f"{table.place(header)}: two columns are {written}; keep one")
        elif hint := did_you_mean(name, absent, ""):
            raise InputError(f"{table.place(header)}: unknown column {written}; {hint}")
        elif name:
            notes.append(f"ignored the column {written}")
    return notes


def _data_rows(table: Table, header: int, names: list[str]) -> tuple[list[int], list[int]]:
    """The rows of data, and the lines of comments and footers."""
    at = names.index("week")
    rows, skipped = [], []
    for index in range(header + 1, len(table.rows)):
        row = table.rows[index]
        week = cell_text(row[at]) if at < len(row) else ""
        has_values = any(map(is_number, row[:at] + row[at + 1 :]))
        is_summary = re.match(r"(?i)#|(grand )?total|sum|average|mean|max|min", cell_text(row[0]))
        if is_summary or not (has_values or week[:1].isdigit()):
            skipped.append(table.lines[index])
        elif any(map(is_number, row[len(names) :])):
            raise InputError(
                f"{table.place(index)} has more cells than the header; "
                "put quotes round numbers that hold a comma"
            )
        else:
            rows.append(index)
    return rows, skipped


def _weeks(column: Column, options: ForecastOptions) -> list[int | Week]:
    weeks: dict[Cell, int | Week] = {}
    dated: dict[Cell, int] = {}
    for row, cell in zip(column.rows, column.cells, strict=True):
        text = cell_text(cell)
        if (number := _WEEK_NUMBER.fullmatch(text)) and 1 <= int(number[1]) <= 53:
            weeks[cell] = int(number[1])
        elif _ISO_WEEK.fullmatch(text):
            try:
                weeks[cell] = Week.parse(text)
            except InputError as error:
                raise column.mistake(cell, f"is not a week: {error}") from None
        elif is_date(cell) or is_counted(cell):
            dated.setdefault(cell, row)
        else:
            raise column.mistake(cell, "is not a week; write 2027-W05, a date, or 1 to 53")
    dates = Column(column.table, column.name, list(dated.values()), list(dated))
    stamps = read_stamps(dates, options.date_order, regular=True)
    for cell, seconds in zip(dated, stamps.seconds, strict=True):
        weeks[cell] = Week((seconds // DAY - 1) // 7)
    return [weeks[cell] for cell in column.cells]


def _values(column: Column, options: ForecastOptions, notes: list[str]) -> list[float | None]:
    numbers = read_numbers(column, options.decimal, trust_separator=True)
    values = numbers.values
    if numbers.decimal == "point" and any("," in cell_text(cell) for cell in column.cells):
        notes.append(f"commas in {column.name} mark thousands (else give --decimal comma)")
    if marked := [n for n, cell in enumerate(column.cells) if cell and values[n] is None]:
        more = f", and {len(marked) - 1:,} more" * (len(marked) > 1)
        first = f"{column.place(marked[0])}: {quoted(column.cells[marked[0]])}"
        notes.append(f"{first} is taken as missing{more}")
    for cell, value in zip(column.cells, values, strict=True):
        if (value or 0) < 0 and column.name != "price_per_mwh":
            raise column.mistake(cell, "is negative; give 0 or more")
    return values
