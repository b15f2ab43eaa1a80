"""The generators.csv of a PyPSA network, with the loads that lie beside it."""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from mpc_gms.files.importers.columns import number_rows, spellings_of
from mpc_gms.files.importers.draft import NOT_FIRM, NOT_FIRM_REASON, Demand, Draft
from mpc_gms.files.numbers import DecimalMark, read_numbers
from mpc_gms.files.record_cells import read_switches
from mpc_gms.files.records import Records, find_records, has_fields
from mpc_gms.files.tables import Table, cell_text, read_bytes, read_table

_NUMBERS = (
    *("p_nom", "p_nom_opt", "p_min_pu", "p_max_pu", "sign", "up_time_before"),
    *("marginal_cost", "marginal_cost_quadratic", "stand_by_cost", "start_up_cost"),
    *("ramp_limit_up", "ramp_limit_down"),
)
_SWITCHES = {"committable": False, "active": True, "p_nom_extendable": False}
_SPELLINGS = {
    "name": ("name", "generator"),
    "carrier": ("carrier", "source"),
    **spellings_of((*_NUMBERS, *_SWITCHES)),
}


def is_pypsa(tables: Sequence[Table]) -> bool:
    keys = ("p_nom", "p_nom_opt", "p_nom_extendable")
    return any(has_fields(tables, _SPELLINGS, (key,)) for key in keys)


def read_pypsa(tables: Sequence[Table], folder: Path, decimal: DecimalMark | None) -> Draft:
    records = find_records(tables, _SPELLINGS, ("name",))
    draft = Draft(records.table.name, "PyPSA's generators.csv")
    draft.assume("The network and the generators' time series are dropped; a snapshot is an hour.")
    draft.add_notes(records.notes)
    committable, active, extendable = (_switches(records, key) for key in _SWITCHES)
    names, carriers = records.texts("name"), records.texts("carrier")
    for at, row in enumerate(number_rows(records, _NUMBERS, decimal)):
        name, kind = names[at], carriers[at] or names[at]
        if extendable[at] and row.get("p_nom_opt"):
            draft.assume("An extendable generator has its optimised size, p_nom_opt.")
            row["p_nom"] = row["p_nom_opt"]
        if re.search(NOT_FIRM, kind):
            draft.leave_out(name, NOT_FIRM_REASON)
        elif row.get("sign", 1) != 1 or re.search(r"(?i)^load$|shedding|slack", kind):
            draft.leave_out(name, "they stand for load or for shedding it")
        elif not active[at]:
            draft.leave_out(name, "they are not active")
        else:
            _add_unit(draft, name, records.table.lines[records.rows[at]], row, committable[at])
    draft.demand = _demand(folder, decimal)
    return draft


def _switches(records: Records, key: str) -> list[bool]:
    given = read_switches(records.column(key)) if key in records else [None] * len(records.rows)
    return [_SWITCHES[key] if switch is None else switch for switch in given]


def _add_unit(draft: Draft, name: str, line: int, row: dict[str, float], committable: bool) -> None:
    size_mw = row.get("p_nom", 0)
    min_mw = size_mw * max(row.get("p_min_pu", 0), 0)
    if min_mw and not committable:
        draft.assume("A generator with a minimum output that is not committable is must_run.")
    draft.add(
        name,
        line,
        size_mw * row.get("p_max_pu", 1),
        min_mw=min_mw,
        no_load_cost=row.get("stand_by_cost"),
        marginal_cost=row.get("marginal_cost"),
        quadratic_cost=row.get("marginal_cost_quadratic"),
        start_cost=row.get("start_up_cost"),
        ramp_up_mw_per_h=size_mw * row.get("ramp_limit_up", 0) or None,
        ramp_down_mw_per_h=size_mw * row.get("ramp_limit_down", 0) or None,
        must_run=min_mw > 0 and not committable,
        initially_on=row.get("up_time_before", 1) > 0,
    )


def _demand(folder: Path, decimal: DecimalMark | None) -> Demand | None:
    """A load's series takes the place of its fixed p_set."""
    if not (folder / "loads.csv").is_file():
        return None
    table = _table(folder / "loads.csv")
    loads = find_records([table], {"name": ("name", "load"), "p_set": ("pset",)}, ("name",))
    rows = zip(loads.texts("name"), number_rows(loads, ["p_set"], decimal), strict=True)
    fixed_mw = {name: row.get("p_set", 0) for name, row in rows}
    series = []
    if (folder / "loads-p_set.csv").is_file():
        table = _table(folder / "loads-p_set.csv")
        for index, name in enumerate(map(cell_text, table.rows[0])):
            if fixed_mw.pop(name, None) is not None:
                column = table.column(index, name, range(1, len(table.rows)))
                series.append([mw or 0 for mw in read_numbers(column, decimal).values])
    always_mw = sum(fixed_mw.values())
    totals = [always_mw + sum(snapshot) for snapshot in zip(*series, strict=True)] or [always_mw]
    return Demand(max(totals), fmean(totals), "the network's loads") if min(totals) > 0 else None


def _table(path: Path) -> Table:
    return read_table(read_bytes(path), str(path))
