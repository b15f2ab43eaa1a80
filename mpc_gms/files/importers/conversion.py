"""Recognises a file by its content, fills in what it lacks, and writes the plant file."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import yaml

from mpc_gms.files.csv_text import csv_bytes
from mpc_gms.files.formats.archive import is_archive
from mpc_gms.files.formats.encoding import decode
from mpc_gms.files.formats.matpower import is_case, refuse_mat_file
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.formats.workbook import SIGNATURES
from mpc_gms.files.importers.draft import COST_KEYS, LOAD_FACTOR, Demand, Draft
from mpc_gms.files.importers.matpower import read_matpower
from mpc_gms.files.importers.pglib_uc import is_pglib_uc, read_pglib_uc
from mpc_gms.files.importers.pypsa import is_pypsa, read_pypsa
from mpc_gms.files.importers.rts_gmlc import is_rts_gmlc, read_rts_gmlc
from mpc_gms.files.located import Entries, Items
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.option_names import options_spelt, without_a_map
from mpc_gms.files.plant_file import FORMAT
from mpc_gms.files.tables import quoted, read_bytes, read_tables
from mpc_gms.files.validation import validated
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import MOST_UNITS, Plant
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import HOURS_PER_WEEK

# Up to so many MW, so many weeks of maintenance a year.
_WEEKS_BY_SIZE = ((50, 2), (150, 3), (400, 4), (math.inf, 6))
_PEAK_SHARE, _RESERVE_SHARE = 0.7, 0.1
# A demand outside these shares of the fleet is in another unit, or met by what was left out.
_PLAUSIBLE_SHARES = (0.02, 2)


@dataclass(frozen=True)
class Conversion:
    """A plant file, its table of `hours` if it has one, and what had to be assumed."""

    text: str
    summary: str
    assumptions: tuple[str, ...]
    hours: bytes | None = None


def convert(
    path: Path,
    name: str | None = None,
    decimal: DecimalMark | None = None,
    hours_file: str | None = None,
) -> Conversion:
    """The plant needs no other file, unless it may name its hours as `hours_file`."""
    with options_spelt(without_a_map):
        draft = _read(path / "generators.csv" if path.is_dir() else path, decimal)
    refuse_past(MOST_UNITS, len(draft.units), "units", draft.source)
    if not draft.units:
        reasons = "".join(f" ({reason})" for reason in draft.left_out)
        raise InputError(f"{draft.source} has no unit to plan{reasons}; give one that has capacity")
    fleet_mw = sum(unit["max_mw"] for unit in draft.units)
    demand = _demand(draft, fleet_mw)
    has_hours = bool(draft.hours and hours_file)
    _settle_what_needs_hours(draft, has_hours)
    for reason, names in draft.left_out.items():
        draft.assume(f"Left out {len(names)} ({in_brief(map(quoted, names), 200)}): {reason}.")
    if len({one.get("station") for one in (*draft.units, *draft.storage)}) == 1:
        for one in (*draft.units, *draft.storage):
            one.pop("station", None)
    document = Entries(draft.source, 1)
    document.update(
        format=FORMAT,
        name=name or path.stem or path.resolve().name,
        timezone="UTC",
        currency=draft.currency,
    )
    document.update(objective=_objective(draft, has_hours))
    document.update(reserve={"share_of_peak": _reserve_share(draft)})
    document.update(hours=_hours(draft) if has_hours else None)
    document.update(units=Items.of(draft.units), storage=draft.storage, budgets=draft.budgets)
    document.update(maintenance=_maintenance(draft))
    document.update(network=draft.network)
    plant = validated(Plant, document)
    del document["network"]
    document["units"] = [unit.model_dump(exclude_defaults=True) for unit in plant.units]
    if has_hours:
        document["hours"] = hours_file
        draft.assume(f"The hours in {hours_file} are the source's year, taken as every year's.")
    else:
        document["forecast"] = _weekly(draft) if draft.hours else _flat(draft, demand)
    draft.assume("The time zone is UTC. Crew is unlimited, and maintenance costs nothing.")
    summary = f"{len(plant.units)} units from {quoted(path.name)}, read as {draft.form}"
    text, table = _text(document, summary, draft), _hours_table(draft) if has_hours else None
    return Conversion(text, summary, tuple(draft.assumptions), table)


def _read(path: Path, decimal: DecimalMark | None) -> Draft:
    data, source = read_bytes(path), str(path)
    refuse_mat_file(data, source)
    if data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        raise InputError(f"{source} is netCDF or HDF5; write it with PyPSA's export_to_csv_folder")
    if not data.startswith(SIGNATURES) and not is_archive(data, source):
        text = decode(data, source)[0]
        if is_pglib_uc(text):
            return read_pglib_uc(text, source)
        if is_case(text):
            return read_matpower(text, source)
    tables = read_tables(data, source)
    if is_rts_gmlc(tables):
        return read_rts_gmlc(tables, decimal)
    if is_pypsa(tables):
        return read_pypsa(tables, path.parent, decimal)
    raise InputError(
        f"{source} is not RTS-GMLC's gen.csv, a pglib-uc case, a MATPOWER case or PyPSA's "
        "generators.csv; for a table of your own, run `mpc-gms init` and name it under units"
    )


def _objective(draft: Draft, has_hours: bool) -> str:
    if any(unit.get(key) for unit in draft.units for key in COST_KEYS):
        return "expected_cost" if has_hours else "cost"
    draft.assume("The file gives no costs, so the objective is to level the reserve.")
    return "reserve"


def _reserve_share(draft: Draft) -> float:
    if draft.reserve_share is not None:
        return draft.reserve_share
    draft.assume(f"The reserve is {_RESERVE_SHARE:.0%} of the peak.")
    return _RESERVE_SHARE


def _maintenance(draft: Draft) -> list[Entries]:
    tasks = []
    for unit in draft.units:
        own = draft.maintenance.get(unit["id"])
        if own is None:
            sizes = ", ".join(f"{count} weeks up to {mw} MW" for mw, count in _WEEKS_BY_SIZE[:-1])
            longest = _WEEKS_BY_SIZE[-1][1]
            draft.assume(f"Each unit is out once a year, at any time: {sizes}, {longest} above.")
            own = [{"weeks": next(count for mw, count in _WEEKS_BY_SIZE if unit["max_mw"] <= mw)}]
        for number, work in enumerate(own, 1):
            tasks.append(Entries(unit.source, unit.line))
            tasks[-1].update({"id": f"{unit['id']} {number}"} if len(own) > 1 else {})
            tasks[-1].update(unit=unit["id"], **work, window=[1, 52])
    return tasks


def _settle_what_needs_hours(draft: Draft, has_hours: bool) -> None:
    if has_hours:
        return
    lack = "the hours, which only --output can write" if draft.hours else "a year of hourly load"
    for store in draft.storage:
        draft.leave_out(store["id"], f"storage needs {lack}")
    if limited := in_brief((quoted(budget["name"]) for budget in draft.budgets), 200):
        draft.assume(f"The energy limits of {limited} are dropped: budgets need {lack}.")
    draft.storage, draft.budgets = [], []


def _by_week(draft: Draft) -> list[dict[str, list[float]]]:
    firsts = range(0, 52 * HOURS_PER_WEEK, HOURS_PER_WEEK)
    return [{key: mw[n : n + HOURS_PER_WEEK] for key, mw in draft.hours.items()} for n in firsts]


def _hours(draft: Draft) -> dict[str, Any]:
    return {"weeks": [{"week": n, **week} for n, week in enumerate(_by_week(draft), 1)]}


def _hours_table(draft: Draft) -> bytes:
    rows = (
        (n // HOURS_PER_WEEK + 1, n % HOURS_PER_WEEK + 1, *(round(mw, 4) for mw in hour))
        for n, hour in enumerate(zip(*draft.hours.values(), strict=True))
    )
    return csv_bytes([("week", "hour", *draft.hours), *rows])


def _weekly(draft: Draft) -> list[dict[str, float]]:
    draft.assume("Demand and wind are each week's own; --output would also write their hours.")
    rows = []
    for number, week in enumerate(_by_week(draft), 1):
        load = week.pop("load_mw")
        row = {
            "peak_mw": max(load),
            "mean_mw": fmean(load),
            "wind_mw": sum(map(fmean, week.values())),
        }
        rows.append({"week": number, **{key: float(f"{mw:.6g}") for key, mw in row.items()}})
    return rows


def _demand(draft: Draft, fleet_mw: float) -> Demand:
    demand, (least, most) = draft.demand, _PLAUSIBLE_SHARES
    if demand and not least <= max(demand.peak_mw, demand.wind_mw) / fleet_mw <= most:
        draft.assume(f"The file's demand of {demand.peak_mw:,.0f} MW does not fit these units.")
        demand, draft.hours = None, {}
    if demand is None:
        origin = f"{_PEAK_SHARE:.0%} of the fleet's capacity, at a load factor of {LOAD_FACTOR}"
        demand = Demand(_PEAK_SHARE * fleet_mw, _PEAK_SHARE * LOAD_FACTOR * fleet_mw, origin)
    return demand


def _flat(draft: Draft, demand: Demand) -> list[dict[str, float]]:
    row = {"peak_mw": demand.peak_mw, "mean_mw": demand.mean_mw, "wind_mw": demand.wind_mw}
    row = {key: float(f"{mw:.6g}") for key, mw in row.items() if mw or key == "peak_mw"}
    draft.assume(
        f"Demand is the same in every week, with a peak of {row['peak_mw']:,g} MW, from "
        f"{demand.origin}. Name a real forecast under forecast before you rely on a plan. With a "
        "year of hourly load, name that under hours instead and remove forecast and objective: "
        "plans then count every hour and trips (expected_cost)."
    )
    return [{"week": week, **row} for week in range(1, 53)]


def _text(document: Entries, summary: str, draft: Draft) -> str:
    lines = [f"# {summary}. Assumed:"]
    for assumption in draft.assumptions:
        lines += textwrap.wrap(assumption, 100, initial_indent="# - ", subsequent_indent="#   ")
    for key, value in document.items():
        if isinstance(value, list) and value:
            lines += [f"{key}:", *(f"  - {_flow(row)}" for row in value)]
        elif value:
            lines.append(f"{key}: {_flow(value)}")
    if draft.network:
        rows = draft.network.model_dump(exclude_defaults=True)
        lines += ["network:", f"  base_mva: {_flow(draft.network.base_mva)}"]
        for key in (key for key in ("buses", "branches") if key in rows):
            lines += [f"  {key}:", *(f"    - {_flow(row)}" for row in rows[key])]
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    """On one line. Dumped inside a list, since YAML ends a lone scalar with a marker."""
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": math.inf}
    return str(yaml.safe_dump([_rounded(value)], default_flow_style=True, **options)).strip()[1:-1]


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.9g}")
    return value
