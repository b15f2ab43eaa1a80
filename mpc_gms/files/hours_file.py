"""Reads `hours`: our table `[year,]week,hour,load_mw[,wind_mw][,solar_mw]`, or exports."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar
from zoneinfo import available_timezones

from mpc_gms.files.fleet.references import HoursFile, TableOptions, existing, flags_as_keys
from mpc_gms.files.located import Entries, place_of
from mpc_gms.files.mapping import fitting
from mpc_gms.files.measures import Measure
from mpc_gms.files.option_names import as_key, respelt
from mpc_gms.files.record_cells import COUNT, Factors, read_amounts
from mpc_gms.files.records import Records, find_records, has_fields
from mpc_gms.files.tables import Column, Table, read_bytes, read_tables
from mpc_gms.files.validation import validated
from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.hours import MOST_WEATHER_YEARS, Hours, WeekOfHours
from mpc_gms.model.weeks import HOURS_PER_WEEK, Week

log = logging.getLogger(__name__)
Read = TypeVar("Read")

_POWERS = ("load_mw", "wind_mw", "solar_mw")
_REQUIRED = ("week", "hour", "load_mw")
_SPELLINGS = {
    "year": ("year",),
    "week": ("week",),
    "hour": ("hour",),
    **{name: (name.replace("_", ""), name.removesuffix("_mw")) for name in _POWERS},
}
# An hour's MWh are its MW.
_MEGAWATTS: Factors = {"power": 1, "energy": 1}


def hours_named(plant_path: Path, document: Entries, references: list[Entries]) -> Hours:
    """Of files of one kind, the later wins where both have a week."""
    place = place_of(document, ["hours"])
    series: dict[str, dict[Week, tuple[float, ...]]] = defaultdict(dict)
    for reference in references:
        given, path = validated(HoursFile, reference), existing(plant_path, reference)
        with flags_as_keys("hours", reference):
            tables = read_tables(read_bytes(path), str(path), sheet=given.sheet)
            if has_fields(
                tables, _SPELLINGS, _REQUIRED[:2], fitting(given.map, _SPELLINGS, tables)
            ):
                unused = given.model_fields_set - {"file", "sheet", "decimal", "map"}
                if len(references) > 1 or unused:
                    mend = f"leave out {min(unused)}" if unused else "name no other"
                    raise InputError(
                        f"{place}: {path.name} is our own table, which is read whole; {mend}"
                    )
                options = TableOptions(decimal=given.decimal, map=given.map)
                return _noted(path, *read_hours(tables, options))
            kind, weeks, notes = _read_export(tables, given, document)
        series[kind] |= _noted(path, weeks, notes)
    from mpc_gms.files.weather_years import weather_years

    return _noted(plant_path, *weather_years(series, place))


def _read_export(
    tables: Sequence[Table], given: HoursFile, document: Entries
) -> tuple[str, dict[Week, tuple[float, ...]], list[str]]:
    from mpc_gms.files.weather_years import read_hourly_series

    zone = str(document.get("timezone"))
    return read_hourly_series(tables, given, zone if zone in available_timezones() else "UTC")


def _noted(path: Path, read: Read, notes: list[str]) -> Read:
    for note in notes:
        log.warning("%s: %s", path, respelt(note, as_key))
    return read


def read_hours(tables: Sequence[Table], options: TableOptions) -> tuple[Hours, list[str]]:
    """The hours, and notes on what was left out."""
    records = find_records(tables, _SPELLINGS, _REQUIRED, (), options.map)
    records.refuse_misspelt(_SPELLINGS)
    if not records.rows:
        place = records.table.place(records.header)
        raise InputError(f"{place}: no rows follow the header; add one for each hour")
    weeks = _counted(records.column("week"), options, 53)
    hours = _counted(records.column("hour"), options, HOURS_PER_WEEK)
    years = records.texts("year") if "year" in records else [""] * len(weeks)
    if len(set(years)) > MOST_WEATHER_YEARS:
        raise InputError(
            f"{records.table.name} has more than the limit of {MOST_WEATHER_YEARS} weather years; "
            "keep the newest"
        )
    rows = _rows_by_week(records, years, weeks, hours)
    powers = {
        name: _given(records.column(name), options, _MEGAWATTS)
        for name in _POWERS
        if name in records
    }
    read = (
        WeekOfHours(
            week=week, **{name: tuple(map(mw.__getitem__, own)) for name, mw in powers.items()}
        )
        for (_, week), own in rows.items()
    )
    return Hours(weeks=tuple(read)), records.column_notes()


def _given(
    column: Column, options: TableOptions, factors: Factors, stated: Measure | None = None
) -> list[float]:
    values = []
    for position, value in enumerate(read_amounts(column, options.decimal, factors, stated)):
        if value is None:
            raise InputError(f"{column.place(position)} has no figure; give one in every row")
        if not 0 <= value <= LARGEST_NUMBER:
            fault = "is negative; give 0 or more" if value < 0 else "is too large"
            raise InputError(f"{column.place(position)}: {value:g} {fault}")
        values.append(value)
    return values


def _counted(column: Column, options: TableOptions, most: int) -> list[int]:
    # The header `week` or `hour` names what is counted, and is no measure to convert.
    values = _given(column, options, COUNT, Measure("", "number"))
    for position, value in enumerate(values):
        if value % 1 or not 1 <= value <= most:
            raise InputError(f"{column.place(position)}: {value:g} is not one of 1 to {most}")
    return list(map(int, values))


def _rows_by_week(
    records: Records, years: list[str], weeks: list[int], hours: list[int]
) -> dict[tuple[str, int], list[int]]:
    """Each week's rows in the order of its hours. Every year has all of weeks 1 to 52."""
    found: dict[tuple[str, int], dict[int, int]] = {}
    for position, (year, week, hour) in enumerate(zip(years, weeks, hours, strict=True)):
        if found.setdefault((year, week), {}).setdefault(hour, position) != position:
            mend = "keep one row" if "year" in records else "keep one row, or add a column year"
            raise InputError(
                f"{records.place(position)}: hour {hour} of {_named(year, week)} "
                f"is given twice; {mend}"
            )
    for (year, week), own in found.items():
        if len(own) < HOURS_PER_WEEK:
            absent = min(set(range(1, HOURS_PER_WEEK + 1)) - own.keys())
            raise InputError(
                f"{records.place(own.get(absent - 1, min(own.values())))}: {_named(year, week)} "
                f"lacks hour {absent}, and has {len(own)} in all; give hours 1 to {HOURS_PER_WEEK}"
            )
    for year in dict.fromkeys(years):
        for week in range(1, 53):
            if (year, week) not in found:
                near = found.get((year, week - 1), {0: years.index(year)})
                raise InputError(
                    f"{records.place(max(near.values()))}: {_named(year, week)} is missing; "
                    "give weeks 1 to 52 of each year"
                )
    return {key: [own[hour] for hour in sorted(own)] for key, own in sorted(found.items())}


def _named(year: str, week: int) -> str:
    return f"week {week} of {year[:20]}" if year else f"week {week}"
