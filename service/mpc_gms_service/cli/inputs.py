"""From the planning commands' arguments to what the library takes."""

import sys
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.mapping import MOST_PAIRS, fitting
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.option_names import Spelling, as_flag, options_spelt, respelt
from mpc_gms.files.plant_file import load_plant, with_schedule
from mpc_gms.files.tables import quoted, read_bytes, read_tables
from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plant import Objective, Plant
from mpc_gms.model.weeks import Week


class Maps(NamedTuple):
    """What `--map` says of each file."""

    forecast: tuple[str, ...] = ()
    schedule: tuple[str, ...] = ()
    outages: tuple[str, ...] = ()


def maps_for(
    given: Sequence[str] | None, forecast: Path | None, schedule: Path | None, outages: Path | None
) -> Maps:
    """With several files, each takes the pairs whose field and header it has."""
    if not given:
        return Maps()
    from mpc_gms.files import schedule_file
    from mpc_gms.files.outages import spellings
    from mpc_gms.files.series.options import FORECAST_FIELDS

    pairs = tuple("=".join(map(str.strip, pair.split("=", 1))) for pair in given)
    if len(pairs) > MOST_PAIRS or not all(pair.find("=") > 0 for pair in pairs):
        raise InputError(f"--map: write each as FIELD=HEADER, and give at most {MOST_PAIRS}")
    paths = forecast, schedule, outages
    if sum(path is not None for path in paths) == 1:
        return Maps(pairs, pairs, pairs)
    fields = FORECAST_FIELDS, schedule_file.SPELLINGS, spellings.SPELLINGS
    shares = [
        fitting(pairs, own, read_tables(read_bytes(path), str(path))) if path else ()
        for path, own in zip(paths, fields, strict=True)
    ]
    if stray := [pair for pair in pairs if not any(pair in share for share in shares)]:
        raise InputError(
            f"--map {quoted(stray[0])}: no forecast, schedule or outage list given here has that "
            "field and header; a plant's own tables take the key map in its file"
        )
    return Maps(*shares)


def _flags_among(*options: str) -> Spelling:
    """A flag that this command lacks is named with the command that has it."""

    def spelling(option: str, value: str) -> str:
        flag = as_flag(option, value)
        return flag if option in options else f"`mpc-gms forecast {flag}`"

    return spelling


def read_plant(
    name: str,
    forecast: Path | None,
    objective: Objective | None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    column_map: tuple[str, ...] | None = None,
) -> Plant:
    """`column_map` is None for a command that has no flags for reading files."""
    plant = load_plant(name)
    if objective:
        plant = plant.model_copy(update={"objective": objective})
        plant.require_hours_if_needed()
    if forecast is None:
        return plant
    from mpc_gms.files.forecast_file import ForecastOptions, read_forecast

    options = ForecastOptions(date_order=date_order, decimal=decimal, map=column_map or ())
    spelling = _flags_among(*(() if column_map is None else ("date_order", "decimal", "map")))
    with options_spelt(spelling):
        reading = read_forecast(read_bytes(forecast), str(forecast), options, plant=plant)
    print_notes(forecast, (respelt(note, spelling) for note in reading.notes))
    return plant.model_copy(update={"forecast": plant.forecast.updated(reading.forecast)})


def scheduled(
    plant: Plant,
    path: Path | None,
    start: Week,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
    column_map: tuple[str, ...] = (),
) -> Plant:
    """The plant with the schedule at `path`, if one is given."""
    options = TableOptions(date_order=date_order, decimal=decimal, map=column_map)
    return with_schedule(plant, path, options, start.year) if path else plant


def read_known_outages(
    path: Path | None,
    plant: Plant,
    skip_unknown: bool,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
    column_map: tuple[str, ...] = (),
) -> tuple[ForcedOutage, ...]:
    if path is None:
        return ()
    from mpc_gms.files.outage_list import OutageOptions, read_outages

    options = OutageOptions(
        skip_unknown=skip_unknown, date_order=date_order, decimal=decimal, map=column_map
    )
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
