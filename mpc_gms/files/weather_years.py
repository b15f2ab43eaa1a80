"""Weather years from any files that `forecast` reads: one or more each of load, wind and solar."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from mpc_gms.files.fleet.references import HoursFile
from mpc_gms.files.series.export import read_export
from mpc_gms.files.series.hourly import ByWeek
from mpc_gms.files.series.location import locate_series
from mpc_gms.files.series.options import ForecastOptions, with_map
from mpc_gms.files.series.values import kind_by_name
from mpc_gms.files.tables import Table
from mpc_gms.model.base import InputError
from mpc_gms.model.hours import MOST_WEATHER_YEARS, Hours, WeekOfHours
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week


def read_hourly_series(
    tables: Sequence[Table], given: HoursFile, timezone: str
) -> tuple[str, ByWeek, list[str]]:
    """The series' kind, its weeks and the notes."""
    options = with_map(ForecastOptions(**given.model_dump(exclude={"file", "kind"})))
    if given.kind == "solar" and not options.column:
        options = options.model_copy(update={"column": _solar_column(tables)})
    series = locate_series(list(tables), options, timezone)
    kind = given.kind or options.kind or kind_by_name(series.values)
    options = options.model_copy(update={"kind": "wind" if kind == "solar" else kind})
    rows = read_export(series, options, timezone, hourly=True).rows
    kind = kind or ("wind" if rows[0].hourly_wind_mw else "demand")
    growth = 1 + given.growth_percent / 100 * (kind == "demand")
    if given.growth_percent and kind != "demand":
        series.notes.append(f"--growth-percent is for demand, and leaves {kind} as it is")
    weeks = {
        row.week if isinstance(row.week, Week) else Week.of(2004, row.week): tuple(
            growth * mw for mw in hours
        )
        for row in rows
        if (hours := row.hourly_load_mw or row.hourly_wind_mw)
    }
    if not weeks:
        raise InputError(f"{series.grid.table.name} is not hourly; name it under forecast instead")
    return kind, weeks, series.notes


def _solar_column(tables: Sequence[Table]) -> tuple[str, ...]:
    cells = (cell for row in tables[0].rows[:50] for cell in row if isinstance(cell, str))
    named = {cell for cell in cells if "solar" in cell.casefold()}
    if len(named) != 1:
        raise InputError(
            f"{tables[0].name}: say which column is the solar output; give --column", field="column"
        )
    return tuple(named)


def weather_years(series: Mapping[str, ByWeek], place: str) -> tuple[Hours, list[str]]:
    """Each week of load goes with the wind and sun of that week, or else of another year's."""
    if "demand" not in series:
        raise InputError(f"{place}: none of these files gives the load; add one, with no kind")
    notes: list[str] = []
    numbered = {kind: _by_number(weeks, kind, place, notes) for kind, weeks in series.items()}

    def beside(kind: str, week: Week, number: int, turn: int) -> tuple[float, ...] | None:
        if kind not in series:
            return None
        others = numbered[kind].get(number) or numbered[kind][52]
        return series[kind].get(week) or series[kind][others[turn % len(others)]]

    weeks = (
        WeekOfHours(
            week=number,
            load_mw=series["demand"][week],
            wind_mw=beside("wind", week, number, turn),
            solar_mw=beside("solar", week, number, turn),
        )
        for number, years in sorted(numbered["demand"].items())
        for turn, week in enumerate(years)
    )
    return Hours(weeks=tuple(weeks)), notes


def _by_number(weeks: ByWeek, kind: str, place: str, notes: list[str]) -> dict[int, list[Week]]:
    given = defaultdict(list)
    for week in sorted(weeks):
        given[week.number].append(week)
    if max(map(len, given.values())) > MOST_WEATHER_YEARS:
        raise InputError(
            f"{place}: {kind} has more than the limit of {MOST_WEATHER_YEARS} years; keep fewer"
        )
    found = dict(given)
    absent = [number for number in range(1, 53) if number not in given]
    # Both ends of a calendar year cut a week short.
    for number in absent:
        near = (given.get((number + by - 1) % 52 + 1) for by in (-1, 1))
        if (years := next(filter(None, near), None)) is None:
            raise InputError(
                f"{place}: no year of {kind} has week {in_brief(map(str, absent), 6)}; "
                "give a whole year of hours"
            )
        found[number] = years
    if absent:
        notes.append(
            f"{kind} has no whole week {', '.join(map(str, absent))}; a neighbour stands in"
        )
    return found
