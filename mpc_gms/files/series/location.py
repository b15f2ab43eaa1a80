"""Finding the sheet, the rows and the columns that hold the series that was asked for."""

from dataclasses import dataclass

from mpc_gms.files.dates import has_time_of_day
from mpc_gms.files.series.day_rows import dated_from_subtitles, hour_columns, one_row_an_interval
from mpc_gms.files.series.grid import Grid, Heading
from mpc_gms.files.series.layout import find_grid
from mpc_gms.files.series.options import ForecastOptions
from mpc_gms.files.series.roles import Role, find_roles
from mpc_gms.files.series.selection import (
    choose_rows,
    filtered_columns,
    named_columns,
    only_numeric_column,
)
from mpc_gms.files.series.time_columns import TimeColumns, choose_time_columns
from mpc_gms.files.series.times import Integers
from mpc_gms.files.tables import Table, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import in_brief

# A sheet of notes may hold a few dates and numbers too.
_MAIN_SHEET_RATIO = 10


@dataclass(frozen=True)
class SeriesTable:
    """`parts` numbers, for each row, which of the series to be summed it belongs to."""

    grid: Grid
    roles: dict[Heading, Role]
    time: TimeColumns
    values: list[Heading]
    parts: Integers
    part_names: list[str]
    notes: list[str]


def locate_series(
    tables: list[Table], options: ForecastOptions, timezone: str | None
) -> SeriesTable:
    """The one sheet that holds a series. Several are a question for the user."""
    found: list[SeriesTable] = []
    errors: list[InputError] = []
    by_length = sorted(tables, key=lambda table: -len(table.rows))
    for table in by_length:
        if len(table.rows) * _MAIN_SHEET_RATIO <= len(by_length[0].rows) and (
            found or not options.column
        ):
            break
        try:
            found.append(_locate(table, options, timezone))
        except InputError as error:
            errors.append(error)
    if not found:
        raise next((error for error in errors if error.field == "column"), errors[0])
    if len(found) > 1:
        names = in_brief(quoted(series.grid.table.sheet or "") for series in found)
        raise InputError(
            f"{tables[0].source} has a series in each of the sheets {names}; name one with --sheet",
            field="sheet",
        )
    return found[0]


def _locate(table: Table, options: ForecastOptions, timezone: str | None) -> SeriesTable:
    notes: list[str] = []
    grid = find_grid(dated_from_subtitles(table), notes)
    names = options.column
    if not names and (hours := hour_columns(grid)) and _has_one_row_a_day(grid, hours):
        grid, names = one_row_an_interval(grid, hours, notes), ("value",)
    values = named_columns(grid, names, "column")
    grid, parts, part_names = choose_rows(grid, options.where, notes)
    spare = [heading for heading in grid.headings if heading not in values]
    roles = find_roles(grid, spare)
    spare = [heading for heading in spare if heading not in roles]
    if named := named_columns(grid, options.time_column, "time_column"):
        offered = find_roles(grid, named, certain=True)
        offered |= {heading: role for heading, role in roles.items() if role is Role.OFFSET}
    else:
        offered = roles
    time = choose_time_columns(
        grid,
        offered,
        [] if named else spare,
        want_offsets=bool(timezone),
        want_ends=options.stamps == "ending",
    )
    notes.append(f"time: {in_brief(time.headings)}")
    values = values or [only_numeric_column(grid, [h for h in spare if h not in time.headings])]
    used = {*time.headings, time.offset, *values, *filtered_columns(grid, options.where)}
    if left := [heading for heading in grid.headings if heading not in used]:
        notes.append(f"ignored the columns {in_brief(left, 20)}")
    return SeriesTable(grid, roles, time, values, parts, part_names, notes)


def _has_one_row_a_day(grid: Grid, hours: dict[Heading, str]) -> bool:
    """Zones or buses may be numbered 1 to 24 as well, but then each row has a time of its own."""
    others = [heading for heading in grid.headings if heading not in hours]
    time = choose_time_columns(grid, find_roles(grid, others), others)
    return not time.times and not any(map(has_time_of_day, grid.sample(time.headings[0])))
