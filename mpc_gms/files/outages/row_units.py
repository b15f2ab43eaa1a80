"""Which of the plant's units each row of an outage list is about."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mpc_gms.files.headers import squashed
from mpc_gms.files.records import Records
from mpc_gms.files.tables import quoted
from mpc_gms.files.unit_names import units_meant
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.suggestions import did_you_mean, in_brief


@dataclass(frozen=True)
class RowUnits:
    """A row's unit, or all of a station's if it names only that. It has none if it is unknown."""

    name: str
    units: Sequence[Unit]
    max_mw: float


def read_row_units(records: Records, plant: Plant) -> list[RowUnits]:
    """The units that each row is about."""
    at_station: dict[str, list[Unit]] = defaultdict(list)
    for unit in plant.equipment:
        at_station[squashed(unit.station or "")].append(unit)
    by_id = {unit.id: [unit] for unit in plant.equipment}
    meant = units_meant(records, {unit.id: unit.station for unit in plant.equipment})
    columns = meant, records.texts("unit"), records.texts("station")
    found = {}
    for name, written, station in set(zip(*columns, strict=True)):
        whole = squashed(written or station) if station in ("", written) or not written else ""
        units = by_id.get(name) or (at_station[whole] if whole else [])
        found[name, written, station] = RowUnits(name, units, sum(unit.max_mw for unit in units))
    return [found[row] for row in zip(*columns, strict=True)]


def unknown_units(
    records: Records, subjects: list[RowUnits], counts: list[bool], plant: Plant, skip: bool
) -> tuple[tuple[str, ...], list[str]]:
    """Of the rows that count, the names that the plant lacks, and notes on skipping them."""
    stray = [n for n, subject in enumerate(subjects) if counts[n] and not subject.units]
    names = [subjects[n].name for n in stray]
    unknown = tuple(dict.fromkeys(filter(None, names)))
    listed = in_brief(map(quoted, unknown), 200)
    if stray and not skip:
        known = (unit.id for unit in plant.equipment)
        hint = did_you_mean(unknown[0][:200], known, "") if len(unknown) == 1 else ""
        fault = f"the plant has no unit {listed}" if names[0] else "the row names no unit"
        raise InputError(
            f"{records.place(stray[0])}: {fault}; {f'{hint} Correct' if hint else 'correct'} "
            "the list, or leave such rows out with --skip-unknown",
            field="skip_unknown",
        )
    notes = [f"skipped units that the plant does not have: {listed}"] * bool(unknown)
    return unknown, notes + [f"skipped rows that name no unit: {names.count(''):,}"] * ("" in names)
