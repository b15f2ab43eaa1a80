"""From the planning commands' arguments to what the library takes."""

import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.plant_file import load_plant, with_schedule
from mpc_gms.files.tables import read_bytes
from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plant import Objective, Plant
from mpc_gms.model.weeks import Week


def read_plant(
    name: str,
    forecast: Path | None,
    objective: Objective | None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Plant:
    plant = load_plant(name)
    if objective:
        plant = plant.model_copy(update={"objective": objective})
        plant.require_hours_if_needed()
    if forecast is None:
        return plant
    from mpc_gms.files.forecast_file import ForecastOptions, read_forecast

    options = ForecastOptions(date_order=date_order, decimal=decimal)
    reading = read_forecast(read_bytes(forecast), str(forecast), options, plant=plant)
    print_notes(forecast, reading.notes)
    return plant.model_copy(update={"forecast": plant.forecast.updated(reading.forecast)})


def scheduled(
    plant: Plant,
    path: Path | None,
    start: Week,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
) -> Plant:
    options = TableOptions(date_order=date_order, decimal=decimal)
    return with_schedule(plant, path, options, start.year) if path else plant


def read_known_outages(
    path: Path | None,
    plant: Plant,
    skip_unknown: bool,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
) -> tuple[ForcedOutage, ...]:
    if path is None:
        return ()
    from mpc_gms.files.outage_list import OutageOptions, read_outages

    options = OutageOptions(skip_unknown=skip_unknown, date_order=date_order, decimal=decimal)
    listed = read_outages(read_bytes(path), str(path), plant, options)
    print_notes(path, listed.notes)
    return listed.outages


def first_week(text: str | None, plant: Plant) -> Week:
    try:
        return Week.at(datetime.now(UTC), plant.timezone) if text is None else Week.parse(text)
    except InputError as error:
        raise InputError(f"--start: {error}") from None


def print_notes(source: Path, notes: Iterable[str]) -> None:
    for note in notes:
        print(f"{source}: {note}", file=sys.stderr)
