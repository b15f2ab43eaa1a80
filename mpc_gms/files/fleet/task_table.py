"""Maintenance tasks from a CSV file or a sheet."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mpc_gms.files.fleet.fleet_tables import FleetTable, Values, named_first, told_apart
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.fleet.spellings import MAINTENANCE
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.headers import read_header, squashed
from mpc_gms.files.numbers import is_missing
from mpc_gms.files.record_cells import (
    COUNT,
    Factors,
    joined,
    measure_of,
    read_amounts,
    read_times,
    read_weeks,
    split_ranges,
)
from mpc_gms.files.records import Records, find_records
from mpc_gms.files.tables import Column, Table, quoted
from mpc_gms.files.unit_names import Stations, units_meant
from mpc_gms.model.base import InputError
from mpc_gms.model.days import WEEKDAYS, weeks_touched
from mpc_gms.model.plant import MOST_TASKS, Task
from mpc_gms.model.weeks import HOURS_PER_WEEK, Week

_IN_WEEKS: Factors = {"time": 1 / HOURS_PER_WEEK}
# What stands in brackets after a length is its measure, unless it only says how sure it is.
_ASIDE = re.compile(r"(?i)[(\[](?!plan|approx|est|expect|nominal|typical|total).+")
_METERS: dict[str, Factors] = {"running_hours": {"time": 1}, "starts": COUNT}


def read_maintenance(
    tables: Sequence[Table],
    options: TableOptions,
    units: Stations,
    sizes: Mapping[str, float],
    resources: Collection[str],
) -> FleetTable:
    """A column that is headed by one of the plant's `resources` gives each task's use of it."""
    uses = {f"resources.{name}": [re.escape(squashed(name))] for name in resources}
    tables = named_first(tables, "maint|task|outage")
    records = find_records(tables, {**uses, **MAINTENANCE}, ("unit", "weeks"), units, options.map)
    refuse_past(MOST_TASKS, len(records.rows), "tasks", records.table.name)
    records.refuse_misspelt([*Task.model_fields.keys() & MAINTENANCE.keys() - {"days"}, *uses])
    table = FleetTable(_with_work(records), options)
    records = table.records
    owners = units_meant(records, units)
    lengths = _lengths(table)
    weeks = [
        count or (days and weeks_touched(_weekday(day), int(days)))
        for count, days, day in zip(
            lengths["weeks"], lengths["days"], records.texts("starts_on"), strict=True
        )
    ]
    values: Values = {
        "unit": owners,
        "id": told_apart(records.texts("id"), owners),
        **lengths,
        "starts_on": records.texts("starts_on"),
        "window": _windows(table, weeks),
        "due_after": _due_after(table),
        "gap_weeks": _gaps(table),
    }
    if values["id"] != records.texts("id"):
        table.notes.append("a task name that several units use has its unit's id before it")
    needs = {key: _needs(table, key) for key in ("crew", *uses) if key in records}
    if "crew" in needs:
        values["crew"] = needs.pop("crew")
    if needs:
        names = [key.removeprefix("resources.") for key in needs]
        values["resources"] = [
            {name: need for name, need in zip(names, row, strict=True) if need}
            for row in zip(*needs.values(), strict=True)
        ]
    if "cost_per_week" in records:
        values["cost_per_week"] = table.amounts(
            "cost_per_week", {"money/time": HOURS_PER_WEEK, "money": 1}
        )
    if "derate_mw" in records:
        values["derate_mw"] = [
            mw or None
            for mw in table.amounts(
                "derate_mw", {"power": 1, "share": [sizes.get(unit, 0) for unit in owners]}
            )
        ]
    if "every_years" in records:
        values["every_years"] = table.amounts("every_years", {"time": 1 / 8760})
    if "last_finished" in records:
        finished = records.column("last_finished")
        values["last_finished"] = read_times(finished, options.date_order)
    table.fill(values)
    return table


def _with_work(records: Records) -> Records:
    """Where one table lists units and their tasks, a unit may have none."""
    columns = [records.texts(key) for key in records.at if key not in ("unit", "station")]
    rows = [
        row
        for row, *cells in zip(records.rows, *columns, strict=True)
        if not all(is_missing(cell) or cell == "0" for cell in cells)
    ]
    idle = len(records.rows) - len(rows)
    notes = [f"{idle} of its rows name a unit and no work"] if idle else []
    return replace(records, rows=rows, notes=[*records.notes, *notes])


def _lengths(table: FleetTable) -> dict[str, list[float | None]]:
    """Each task's weeks or days. Hours are rounded up to days."""
    lengths: dict[str, list[float | None]] = {
        key: [None] * len(table.records.rows) for key in ("weeks", "days")
    }
    for key in (key for key in ("weeks", "days") if key in table.records):
        column = table.records.column(key)
        if not read_header(column.name).measure and (aside := _ASIDE.search(column.name)):
            raise table.records.fault(
                f"{quoted(aside[0])} in {quoted(column.name)} is no measure of time; "
                f"say what it counts, as with --map {quoted(f'{key}={column.name} (days)')}"
            )
        counts, days = table.amounts(key, _IN_WEEKS), table.amounts(key, {"time": 1 / 24})
        for n, cell in enumerate(column.cells):
            measure = measure_of(column, cell)
            if key == "weeks" and (not measure or measure.factor == HOURS_PER_WEEK):
                lengths["weeks"][n] = counts[n]
            elif exact := days[n]:
                lengths["days"][n] = math.ceil(exact)
                table.notes += [f"rounded {quoted(column.name)} up to whole days"] * bool(exact % 1)
    return lengths


def _weekday(text: str) -> int:
    return next((n for n, name in enumerate(WEEKDAYS) if text.lower()[:3] == name[:3]), 0)


def _due_after(table: FleetTable) -> list[dict[str, float | None] | None]:
    keys = [meter for meter in _METERS if f"due_after.{meter}" in table.records]
    columns = [table.amounts(f"due_after.{meter}", _METERS[meter]) for meter in keys]
    return [
        {meter: column[n] for meter, column in zip(keys, columns, strict=True) if column[n]} or None
        for n in range(len(table.records.rows))
    ]


def _needs(table: FleetTable, key: str) -> list[float | list[float | None] | None]:
    return table.lists(
        key, r"\s*[+;|/]\s*|,\s+|\s+(?![0-9]{3}\b)", {**COUNT, "number/time": HOURS_PER_WEEK}
    )


def _ends(records: Records, both: str, first: str, last: str) -> tuple[Column, Column] | None:
    """A range given in one column or in two."""
    if both in records:
        return split_ranges(records.column(both))
    if first not in records and last not in records:
        return None
    if first not in records or last not in records:
        given, absent = (first, last) if first in records else (last, first)
        name = quoted(records.column(given).name)
        raise records.fault(
            f"{name} is one end of a range; name the other with --map {absent}=HEADER"
        )
    return records.column(first), records.column(last)


def _pairs(records: Records, values: Sequence[Any], what: str) -> list[tuple[Any, Any] | None]:
    count = len(records.rows)
    pairs = list(zip(values[:count], values[count:], strict=True))
    for position, pair in enumerate(pairs):
        if pair.count(None) == 1:
            raise InputError(
                f"{records.place(position)}: the {what} has one end; give both or none"
            )
    return [None if None in pair else pair for pair in pairs]


def _windows(table: FleetTable, weeks: list[float | None]) -> list[tuple[Any, Any] | None]:
    records = table.records
    by_start = "latest_start" in records and "latest" not in records and "window" not in records
    ends = _ends(records, "window", "earliest", "latest_start" if by_start else "latest")
    if not ends:
        return [None] * len(records.rows)
    read = read_weeks if by_start else read_times
    times = read(joined(*ends), table.options.date_order)
    windows = _pairs(records, times, "window")
    if not by_start:
        return windows
    return [w and _to_the_end(w, int(count or 1)) for w, count in zip(windows, weeks, strict=True)]


def _to_the_end(starts: tuple[int | Week, int | Week], weeks: int) -> tuple[int | Week, int | Week]:
    """A window holds the whole outage, not only its start."""
    first, end = starts[0], starts[1] + (weeks - 1)
    if isinstance(first, int) and isinstance(end, int) and end > 52:
        # Past the year's end it wraps, as far as the week before it opens again.
        return first, min(end - 52, first - 1) or 52
    return first, end


def _gaps(table: FleetTable) -> list[tuple[Any, Any] | None]:
    ends = _ends(table.records, "gap_weeks", "least_gap", "most_gap")
    if not ends:
        return [None] * len(table.records.rows)
    return _pairs(
        table.records,
        [weeks for end in ends for weeks in read_amounts(end, table.options.decimal, _IN_WEEKS)],
        "gap",
    )
