"""Our own weekly table: `[year,]week,peak_mw[,mean_mw][,wind_mw][,price_per_mwh]`."""

import csv
import io
import re
from dataclasses import replace

from mpc_gms.files.clocks import DAY
from mpc_gms.files.dates import is_counted, is_date, read_stamps
from mpc_gms.files.headers import read_header, squashed
from mpc_gms.files.mapping import MOST_TITLE_ROWS, Match, mapped, match_row, pairs_of
from mpc_gms.files.numbers import is_number, read_numbers
from mpc_gms.files.record_cells import Factors, factor_of
from mpc_gms.files.records import Records, refuse_ambiguous
from mpc_gms.files.series.options import WEEKLY_FIELDS, ForecastOptions
from mpc_gms.files.tables import Cell, Column, Table, cell_text, quoted
from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.forecast import COLUMNS, Forecast, ForecastRow
from mpc_gms.model.weeks import Week

_SPELLINGS: dict[str, tuple[str, ...]] = {
    "week": ("week",),
    "year": ("year",),
    **{str(name): (squashed(name), name.partition("_")[0]) for name in COLUMNS},
}
_MEASURES: dict[str, Factors] = {
    **{name: {"power": 1} for name in COLUMNS},
    "price_per_mwh": {"money/energy": 1, "money": 1},
}
_KINDS = {
    None: COLUMNS,
    "demand": ("peak_mw", "mean_mw"),
    "wind": ("wind_mw",),
    "price": ("price_per_mwh",),
}
# An export by the hour or day may give each row's year and week too.
_FINER = {"hour", "day", "date", "time", "datetime", "timestamp", "period"}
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


def weekly_header(table: Table, options: ForecastOptions) -> tuple[int, Match] | None:
    """The row that shows the table to be ours, unless the options pick from it like any other."""
    if any(key not in WEEKLY_FIELDS for key, _ in pairs_of(options.map)):
        return None
    given = mapped(options.map, _SPELLINGS)
    picked = set(map(squashed, (*options.column, *(c.partition("=")[0] for c in options.where))))
    for index, row in enumerate(table.rows[:MOST_TITLE_ROWS]):
        match = match_row(row, _SPELLINGS, given)
        measures = [
            read_header(cell_text(row[match.at[k]])).measure
            for k in _KINDS[options.kind]
            if k in match.at
        ]
        is_ours = given or any(m and (m.kind == "power" or m.per == ("energy",)) for m in measures)
        if "week" in match.at and measures and is_ours and not match.absent:
            names = {squashed(cell_text(cell)) for cell in row}
            is_finer = "year" in match.at and names & _FINER and not given
            return None if is_finer or (picked and picked <= names) else (index, match)
    return None


def read_weekly(
    table: Table, header: int, match: Match, options: ForecastOptions
) -> tuple[Forecast, list[str]]:
    """The forecast under this header, and notes on how it was read."""
    names = [match.renamed.get(n, cell_text(cell)) for n, cell in enumerate(table.rows[header])]
    rows, skipped = _data_rows(table, header, match.at["week"])
    at = {key: n for key, n in match.at.items() if key in ("week", "year", *_KINDS[options.kind])}
    # Whoever gives a map has seen the columns, and leaves the others on purpose.
    records = Records(table, header, names, at, rows, (), COLUMNS if options.map else match.at)
    refuse_ambiguous(records, {key: match.rivals[key] for key in at})
    records.refuse_misspelt(COLUMNS)
    notes = records.column_notes()
    if skipped:
        notes.append(f"skipped {table.line_word} {', '.join(map(str, skipped[:10]))}: not a week")
    weeks = _weeks(_with_years(records), options)
    values = {name: _values(records, name, options, notes) for name in COLUMNS if name in records}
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
        notes.append(f"values in {options.unit}, as --unit says")
    return forecast, notes


def _with_years(records: Records) -> Column:
    """A week's number beside its year is that ISO week."""
    pairs = zip(records.texts("year"), records.column("week").cells, strict=True)
    cells = [
        f"{year.removesuffix('.0')}-W{number[1]}"
        if year and (number := _WEEK_NUMBER.fullmatch(cell_text(week)))
        else week
        for year, week in pairs
    ]
    return replace(records.column("week"), cells=cells)


def _data_rows(table: Table, header: int, at: int) -> tuple[list[int], list[int]]:
    """The rows of data, and the lines of comments and footers."""
    rows, skipped = [], []
    for index in range(header + 1, len(table.rows)):
        row = table.rows[index]
        week = cell_text(row[at]) if at < len(row) else ""
        has_values = any(map(is_number, row[:at] + row[at + 1 :]))
        is_summary = re.match(r"(?i)#|(grand )?total|sum|average|mean|max|min", cell_text(row[0]))
        if is_summary or not (has_values or week[:1].isdigit()):
            skipped.append(table.lines[index])
        elif any(map(is_number, row[len(table.rows[header]) :])):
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


def _values(
    records: Records, name: str, options: ForecastOptions, notes: list[str]
) -> list[float | None]:
    column = records.column(name)
    measure = read_header(column.name).measure
    if options.unit and name != "price_per_mwh":
        measure = read_header(f"({options.unit})").measure
        if not measure or measure.kind != "power":
            message = (
                f"{column.table.name} gives power, not {options.unit}; give --unit kW, MW or GW"
            )
            raise InputError(message, field="unit")
    factor = factor_of(column, measure, _MEASURES[name])
    numbers = read_numbers(column, options.decimal, trust_separator=True)
    values = numbers.values if factor == 1 else [v and round(v * factor, 6) for v in numbers.values]
    if numbers.decimal == "point" and any("," in cell_text(cell) for cell in column.cells):
        notes.append(f"commas in {column.name} mark thousands (else give --decimal comma)")
    if marked := [n for n, cell in enumerate(column.cells) if cell and values[n] is None]:
        more = f", and {len(marked) - 1:,} more" * (len(marked) > 1)
        first = f"{column.place(marked[0])}: {quoted(column.cells[marked[0]])}"
        notes.append(f"{first} is taken as missing{more}")
    for cell, value in zip(column.cells, values, strict=True):
        if (value or 0) < 0 and name != "price_per_mwh":
            raise column.mistake(cell, "is negative; give 0 or more")
        if abs(value or 0) > LARGEST_NUMBER:
            raise column.mistake(cell, "is too large once scaled; check its unit")
    return values
