"""Reads a plant file, with the tables and forecasts that it names."""

import logging
import os
import re
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path

from mpc_gms.files.bundled import bundled_cases
from mpc_gms.files.fleet.fleet_tables import FleetTable, notes_on
from mpc_gms.files.fleet.references import (
    CREW_BY_WEEK,
    ForecastFile,
    TableFile,
    TableOptions,
    existing,
    flags_as_keys,
    is_there,
    nearest_file,
    references,
    resolve,
)
from mpc_gms.files.fleet.task_table import read_maintenance
from mpc_gms.files.fleet.unit_table import read_units
from mpc_gms.files.forecast_file import read_forecast
from mpc_gms.files.hours_file import hours_named
from mpc_gms.files.located import Entries, place_of
from mpc_gms.files.network_file import network_named
from mpc_gms.files.option_names import as_key, respelt
from mpc_gms.files.readings_file import readings_table
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.files.series.fleet_size import check_fleet_size
from mpc_gms.files.tables import read_bytes, read_tables
from mpc_gms.files.validation import validated
from mpc_gms.files.yaml_text import read_yaml
from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.model.plant import Plant
from mpc_gms.model.suggestions import did_you_mean

FORMAT = 1
_NAMING_FILES = ("units", "maintenance", "forecast", "hours", "schedule", "readings", "network")
_NOT_A_PLANT = "`mpc-gms init` writes a plant file, and `mpc-gms import` converts other formats"

log = logging.getLogger(__name__)


def load_plant(name_or_path: str | os.PathLike[str]) -> Plant:
    """Read a plant file or a bundled case. What was skipped on the way is logged as a warning."""
    path = find_plant(name_or_path)
    document = read_yaml(path, _NOT_A_PLANT)
    _check_format(document)
    forecasts = references(document, "forecast")
    schedules, hours = _schedule_named(document), references(document, "hours")
    for key in Plant.model_fields:
        if key in ("forecast", "schedule") or document.get(key) is None:
            document.pop(key, None)
    _split_crews(document.get("maintenance"))
    _read_tables(path, document)
    for reference in references(document, "network"):
        document["network"] = network_named(path, reference)
    if "hours" in document:
        document["hours"] = hours_named(path, document, hours)
    plant = validated(Plant, document)
    if plant.hours:
        check_fleet_size(plant.hours.profile, plant, str(existing(path, hours[0])), "give MW")
    plant = plant.model_copy(update={"forecast": _read_forecasts(path, forecasts, plant)})
    for reference in schedules:
        options = validated(TableFile, reference)
        with flags_as_keys("schedule", reference):
            plant = with_schedule(plant, existing(path, reference), options)
    return plant


def with_schedule(
    plant: Plant, path: Path, options: TableOptions | None = None, year: int | None = None
) -> Plant:
    """The plant with this schedule in place of its own. A week number is that week of `year`."""
    reading = read_schedule(read_bytes(path), str(path), plant, options, year=year)
    for note in reading.notes:
        log.warning("%s: %s", path, note)
    return plant.model_copy(update={"schedule": reading.schedule})


def _schedule_named(document: Entries) -> list[Entries]:
    if isinstance(document.get("schedule"), list):
        place = place_of(document, ["schedule"])
        raise InputError(f"{place}: schedule names a CSV file or a sheet; move its rows to one")
    return references(document, "schedule")


def find_plant(name_or_path: str | os.PathLike[str]) -> Path:
    """A file of that name comes before a bundled case."""
    name = os.fspath(name_or_path)
    path = Path(name)
    if is_there(path):
        return path
    cases = bundled_cases()
    if name in cases:
        return cases[name]
    if name and os.path.isdir(name):
        raise InputError(f"{name} is a folder; name the plant file in it")
    if path.suffix or path.name != name:
        raise InputError(f"there is no plant file {name!r}; {nearest_file(path, 'check the path')}")
    mend = did_you_mean(name, cases, nearest_file(path, "`mpc-gms cases` lists the cases"))
    raise InputError(f"{name!r} is neither a plant file nor a bundled case; {mend}")


def plant_files(path: Path) -> list[Path]:
    """The plant file and each file that it names, even if the plant cannot be loaded as it is."""
    try:
        document = read_yaml(path)
    except InputError:
        return [path]
    named = (r for key in _NAMING_FILES for r in references(document, key))
    files = (resolve(path, r["file"]) for r in named if isinstance(r.get("file"), str))
    return list(dict.fromkeys([path, *files]))


def _check_format(document: Entries) -> None:
    """This comes first, since a newer file's keys would be taken for misspellings."""
    written = str(document.pop("format", None) or FORMAT)
    if written in (str(FORMAT), f"{FORMAT}.0"):
        return
    place = f"{document.source}, line {document.lines['format']}"
    if written.replace(".", "", 1).isdecimal() and float(written) > FORMAT:
        raise InputError(
            f"{place}: format {written[:20]} is newer than this release reads ({FORMAT}); "
            "upgrade mpc-gms"
        )
    raise InputError(f"{place}: format is {written[:20]!r}; give {FORMAT}")


def _split_crews(tasks: object) -> None:
    """`10+10+5` means the same here as in a table."""
    for task in tasks if isinstance(tasks, list) else ():
        if isinstance(task, dict) and re.fullmatch(CREW_BY_WEEK, str(task.get("crew"))):
            task["crew"] = task["crew"].split("+")


def _read_tables(plant_path: Path, document: Entries) -> None:
    """Put the rows of each table in the place of its name."""
    sheets = cache(lambda path, sheet: read_tables(read_bytes(path), str(path), sheet=sheet))
    read: list[FleetTable] = []
    for key in ("units", "maintenance", "readings"):
        for reference in references(document, key):
            options = validated(TableFile, reference)
            units, sizes, resources = _names_in(document)
            with flags_as_keys(key, reference):
                tables = sheets(existing(plant_path, reference), options.sheet)
                if key == "units":
                    read.append(read_units(tables, options, with_buses="network" in document))
                elif key == "readings":
                    read.append(readings_table(tables, options, units))
                else:
                    read.append(read_maintenance(tables, options, units, sizes, resources))
            document[key] = read[-1].rows
    for name, note in notes_on(read):
        log.warning("%s: %s", name, note)


def _names_in(document: Entries) -> tuple[dict[str, str], dict[str, float], list[str]]:
    """Each unit's station and size, and the resources, before the document is validated."""
    stations, sizes, resources = {}, {}, document.get("resources")
    for rows in (document.get("units"), document.get("storage")):
        for row in (r for r in rows if isinstance(r, dict)) if isinstance(rows, list) else ():
            stations[name := str(row.get("id"))] = str(row.get("station") or "")
            with suppress(TypeError, ValueError):  # validation names the fault
                sizes[name] = float(row.get("max_mw", 0))
    return stations, sizes, [*resources] if isinstance(resources, dict) else []


def _read_forecasts(plant_path: Path, given: list[Entries], plant: Plant) -> Forecast:
    forecast = Forecast()
    for in_place, run in groupby(given, key=lambda entries: "week" in entries):
        if in_place:
            forecast = forecast.updated(_written_in_place(list(run), plant))
            continue
        for reference in run:
            forecast = forecast.updated(_read_forecast(plant_path, reference, plant))
    return forecast


def _written_in_place(given: list[Entries], plant: Plant) -> Forecast:
    rows: dict[object, ForecastRow] = {}
    for entries in given:
        row = validated(ForecastRow, entries)
        if row.week in rows:
            raise InputError(f"{place_of(entries)}: week {row.week} is given twice; keep one row")
        if row.peak_mw is not None and (row.mean_mw or 0) > row.peak_mw:
            raise InputError(f"{place_of(entries)}: mean_mw is above peak_mw; lower it")
        rows[row.week] = row
    forecast = Forecast(rows=tuple(rows.values()))
    check_fleet_size(forecast, plant, given[0].source, "give MW")
    return forecast


def _read_forecast(plant_path: Path, reference: Entries, plant: Plant) -> Forecast:
    options = validated(ForecastFile, reference)
    path = existing(plant_path, reference)
    with flags_as_keys("forecast", reference):
        reading = read_forecast(read_bytes(path), str(path), options, plant=plant)
    for note in reading.notes:
        log.warning("%s: %s", path, respelt(note, as_key))
    return reading.forecast
