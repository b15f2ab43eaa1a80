"""A table of meter readings: unit, day, running hours and starts."""

from collections.abc import Sequence
from datetime import date, datetime

from mpc_gms.files.fleet.fleet_tables import FleetTable, Values
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.fleet.spellings import STATION, UNIT
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.mapping import Spellings
from mpc_gms.files.record_cells import COUNT, read_times
from mpc_gms.files.records import find_records
from mpc_gms.files.tables import Table, quoted, read_tables
from mpc_gms.files.unit_names import Stations, units_meant
from mpc_gms.files.validation import validated
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.readings import METERS, MOST_READINGS, Reading
from mpc_gms.model.suggestions import did_you_mean

_TOTAL = "(total|cumulative)?"
_SPELLINGS: Spellings = {
    "unit": (*UNIT, "id|name"),
    "station": STATION,
    "day": ("day|date", "(reading|meter)(date|day)|(date|day)read|readon|timestamp|datum"),
    "running_hours": (f"{_TOTAL}((running|run|operating|fired|service)(hours|hrs|time)|hours)",),
    "starts": (f"{_TOTAL}(numberof|noof|fired)?(starts|startups|startcount)",),
}


def readings_table(tables: Sequence[Table], options: TableOptions, units: Stations) -> FleetTable:
    """The first table that has a unit and a day, as rows of readings."""
    records = find_records(tables, _SPELLINGS, ("unit", "day"), units, options.map)
    refuse_past(MOST_READINGS, len(records.rows), "readings", records.table.name)
    records.refuse_misspelt(METERS)
    table, meant = FleetTable(records, options), units_meant(records, units)
    for position, text in enumerate(meant):
        if text not in units:
            hint = did_you_mean(text[:200], units, "name a unit that the plant has")
            raise InputError(f"{records.place(position)}: unknown unit {quoted(text)}; {hint}")
    column = records.column("day")
    days = read_times(column, options.date_order)
    for cell, day in zip(column.cells, days, strict=True):
        if not isinstance(day, date):
            raise column.mistake(cell, "is not a date; write it like 2027-03-06")
    values: Values = {
        "unit": meant,
        "day": [day.date() if isinstance(day, datetime) else day for day in days],
    }
    meters = {"running_hours": {"time": 1}, "starts": COUNT}
    table.fill(values | {key: table.amounts(key, meters[key]) for key in METERS if key in records})
    return table


def read_readings(
    data: bytes, source: str, plant: Plant, options: TableOptions
) -> tuple[list[Reading], list[str]]:
    """The readings, and notes on how they were read."""
    tables = read_tables(data, source, sheet=options.sheet)
    table = readings_table(tables, options, {unit.id: unit.station for unit in plant.equipment})
    readings = [validated(Reading, row) for row in table.rows]
    return readings, table.records.column_notes()
