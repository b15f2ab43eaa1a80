"""The units, the load and the network of a MATPOWER case."""

import math

from mpc_gms.files.formats.matpower import Case, Matrix, read_case
from mpc_gms.files.importers.draft import (
    FITTED,
    LOAD_FACTOR,
    NEEDS_HOURS,
    WEATHER_AS_WIND,
    Curve,
    Demand,
    Draft,
    costs,
    fit_curve,
    technology,
)
from mpc_gms.files.network_file import read_network
from mpc_gms.files.tables import cell_text
from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms.model.suggestions import in_brief

# Columns, counted from 0, with the names that MATPOWER's manual gives them.
_BUS_I, _BUS_TYPE, _PD = 0, 1, 2
_GEN_BUS, _PG, _GEN_STATUS, _PMAX, _PMIN, _RAMP_30 = 0, 1, 7, 8, 9, 18
_MODEL, _STARTUP, _SHUTDOWN, _NCOST, _COST = 0, 1, 2, 3, 4
_ISOLATED = 4
_PIECEWISE_LINEAR, _POLYNOMIAL = 1, 2
_HIGHEST_DEGREE = 10
_READ = (
    "version",
    "baseMVA",
    "bus",
    "branch",
    "gen",
    "gencost",
    "genfuel",
    "gentype",
    "gen_name",
    "bus_name",
)
# `gentype` has the codes of the EIA's form 860.
_PRIME_MOVERS = {"WT": "wind", "WS": "wind", "W1": "wind", "W2": "wind", "W3": "wind", "W4": "wind"}
_PRIME_MOVERS |= {"PV": "solar", "CP": "solar", "BA": "storage", "ES": "storage", "FW": "storage"}


def read_matpower(text: str, source: str) -> Draft:
    """The case's generators as units, with its load and its network."""
    case = read_case(text, source)
    gen, gencost, bus = (case.matrix(name) for name in ("gen", "gencost", "bus"))
    if gencost.rows and len(gencost.rows) < len(gen.rows):
        raise gencost.fault(-1, f"is its last, but gen has {len(gen.rows)}; give one for each")
    draft = Draft(source, "a MATPOWER case", "USD" if gencost.rows else None)
    _name_what_is_dropped(draft, case)
    _keep_network(draft, case)
    live = [n for n in range(len(bus.rows)) if bus.number(n, _BUS_TYPE) != _ISOLATED]
    isolated = {row[_BUS_I] for row in bus.rows} - {bus.rows[n][_BUS_I] for n in live}
    stations = dict(
        zip((row[_BUS_I] for row in bus.rows), _texts(case, "bus_name", bus), strict=True)
    )
    wind_mw = 0.0
    for n, (name, kind) in enumerate(zip(_names(draft, case), _technologies(case), strict=True)):
        at = gen.number(n, _GEN_BUS)
        if gen.number(n, _GEN_STATUS) <= 0 or at in isolated:
            draft.leave_out(name, "their status is out of service, or their bus is isolated")
        elif kind in ("wind", "solar"):
            draft.leave_out(name, WEATHER_AS_WIND)
            wind_mw += max(_finite(gen, n, _PG), 0)
        elif kind == "storage":
            draft.leave_out(name, NEEDS_HOURS)
        elif gen.number(n, _PMAX) == math.inf:
            draft.leave_out(name, "they have no limit, as for a tie to another grid")
        else:
            _add_unit(draft, name, stations.get(at) or f"bus {cell_text(at)}", gen, gencost, n)
    if (load_mw := math.fsum(_finite(bus, n, _PD) for n in live)) > 0:
        origin = f"the sum of the buses' load, at a load factor of {LOAD_FACTOR}"
        draft.demand = Demand(load_mw, LOAD_FACTOR * load_mw, origin, wind_mw)
    return draft


def _name_what_is_dropped(draft: Draft, case: Case) -> None:
    draft.not_read("the fields", [name for name in case.fields if name not in _READ])
    for name, lines in case.not_run.items():
        draft.assume(f"The code at line {in_brief(lines, 12)} changes {name}, and was not run.")


def _keep_network(draft: Draft, case: Case) -> None:
    """A case whose network cannot be used still gives its units."""
    gen = case.matrix("gen")
    try:
        network = read_network(case)
        known = {bus.id for bus in network.buses}
        for n in range(len(gen.rows)):
            if (at := gen.number(n, _GEN_BUS)) not in known:
                raise gen.fault(n, f"is at the unknown bus {at:g}; list it")
    except InputError as error:
        draft.assume(f"The network is dropped, so every unit serves one demand: {error}.")
        return
    draft.network = network
    draft.assume("The units alone must carry each week's peak within the lines' RATE_A.")


def _texts(case: Case, name: str, beside: Matrix) -> list[str]:
    """A cell array with a row, or a single cell, for each row of another matrix."""
    rows = case.matrix(name).rows
    cells = rows[0] if len(rows) == 1 < len(beside.rows) else [row[0] for row in rows]
    return (
        list(map(cell_text, cells)) if len(cells) == len(beside.rows) else [""] * len(beside.rows)
    )


def _names(draft: Draft, case: Case) -> list[str]:
    names = _texts(case, "gen_name", case.matrix("gen"))
    if all(names) and len(set(names)) == len(names):
        return names
    draft.assume("Units are named G1, G2 and so on by their row in gen.")
    return [f"G{number}" for number in range(1, len(names) + 1)]


def _technologies(case: Case) -> list[str | None]:
    gen, labels = case.matrix("gen"), case.matrix("gen_name").rows
    # RTS-GMLC writes each unit's type and fuel beside its name.
    beside = [" ".join(map(cell_text, row[1:])) for row in labels]
    beside = beside if len(beside) == len(gen.rows) else [""] * len(gen.rows)
    rows = zip(_texts(case, "genfuel", gen), _texts(case, "gentype", gen), beside, strict=True)
    return [technology(fuel or label) or _PRIME_MOVERS.get(code) for fuel, code, label in rows]


def _finite(matrix: Matrix, row: int, column: int) -> float:
    if abs(value := matrix.number(row, column)) > LARGEST_NUMBER:
        raise matrix.fault(row, f"has {value:g} in column {column + 1}; give a finite number")
    return value


def _add_unit(draft: Draft, name: str, station: str, gen: Matrix, gencost: Matrix, n: int) -> None:
    max_mw, min_mw = _finite(gen, n, _PMAX), gen.number(n, _PMIN)
    if min_mw < 0 and max_mw <= 0:
        draft.leave_out(name, "they stand for load that can be dispatched")
        return
    if min_mw < 0:
        draft.assume("A negative minimum output is taken as 0.")
    min_mw = _finite(gen, n, _PMIN) if min_mw > 0 else 0
    ramp = 2 * gen.number(n, _RAMP_30) if len(gen.rows[n]) > _RAMP_30 else 0
    limit = ramp if 0 < ramp < LARGEST_NUMBER else None
    if gencost.rows and gencost.number(n, _SHUTDOWN):
        draft.assume("The costs of shutting down are dropped.")
    draft.add(
        name,
        gen.lines[n],
        max_mw,
        station=station,
        bus=int(gen.number(n, _GEN_BUS)) if draft.network else None,
        min_mw=min_mw,
        **costs(_curve(draft, gencost, n, min_mw, max_mw) if gencost.rows else (0, 0, 0)),
        start_cost=_finite(gencost, n, _STARTUP) if gencost.rows else None,
        ramp_up_mw_per_h=limit,
        ramp_down_mw_per_h=limit,
    )


def _curve(draft: Draft, gencost: Matrix, n: int, min_mw: float, max_mw: float) -> Curve:
    model, count = gencost.number(n, _MODEL), int(_finite(gencost, n, _NCOST))
    if model == _PIECEWISE_LINEAR:
        draft.assume(FITTED)
        columns = range(_COST, _COST + 2 * count, 2)
        return fit_curve([(_finite(gencost, n, c), _finite(gencost, n, c + 1)) for c in columns])
    if model != _POLYNOMIAL or count > _HIGHEST_DEGREE + 1:
        mend = "give 1 (points) or 2 (polynomial)"
        raise gencost.fault(n, f"has model {model:g} with {count} terms; {mend}")
    terms = [_finite(gencost, n, _COST + column) for column in reversed(range(count))] + [0, 0, 0]
    if terms[2] >= 0 and not any(terms[3:]):
        return terms[0], terms[1], terms[2]
    draft.assume("A cost polynomial that is no convex quadratic is replaced by the nearest one.")
    outputs = [min_mw + (max_mw - min_mw) * step / 10 for step in range(11)]
    return fit_curve([(mw, sum(c * mw**power for power, c in enumerate(terms))) for mw in outputs])
