"""A horizon as the arrays that solvers take.

Units, occurrences and limits are sorted by name, so their order in a file changes nothing.
"""

from collections.abc import Mapping, Sequence
from math import fsum, inf

import numpy as np

from mpc_gms.control.compile.hours import compile_hours, cost_curves
from mpc_gms.control.compile.work import compile_work, in_solver_order
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Unit
from mpc_gms.model.weeks import HOURS_PER_WEEK, Week
from mpc_gms.solver.problem import Demand, Fleet, Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import capacity_left, without_overlaps


def units_of(horizon: Horizon) -> list[Unit]:
    """In the order of a problem's arrays. Among them a store is a unit of no capacity."""
    stores = (Unit(id=store.id, max_mw=0) for store in horizon.plant.storage)
    return sorted([*horizon.plant.units, *stores], key=lambda unit: unit.id)


def compile_problem(
    horizon: Horizon,
    starts: Mapping[str, Week] | None = None,
    output_mw: Sequence[Mapping[str, float]] = (),
) -> Problem:
    """`starts`, by order, and the weekly `output_mw` are an earlier plan's, to begin from."""
    units, occurrences = units_of(horizon), in_solver_order(horizon)
    fleet = _fleet(horizon, units)
    work, limit_names, listed_start_cost = compile_work(horizon, units, fleet)
    wanted = np.array(
        [(starts or {}).get(o.id, horizon.start - 1) - horizon.start for o in occurrences],
        np.int64,
    )
    possible = without_overlaps(work, wanted)
    running = None
    if output_mw:
        names = [unit.id for unit in units]
        running = np.array([list(map(week.__contains__, names)) for week in output_mw]).T.copy()
    objective = horizon.plant.objective
    return Problem(
        objective="cost" if objective == "profit" else objective,
        work=work,
        fleet=fleet,
        demand=_demand(horizon),
        starts=possible,
        published=possible == wanted,
        running=running,
        listed=horizon.listed,
        listed_start_cost=listed_start_cost,
        fixed_value=_fixed_value(horizon),
        limit_names=limit_names,
        hourly=compile_hours(horizon, units, occurrences)
        if horizon.plant.traits.is_hourly
        else None,
    )


def outages_of(horizon: Horizon, starts: Ints) -> list[Outage]:
    """The outages that a solver's starts stand for."""
    placed = zip(in_solver_order(horizon), starts.tolist(), strict=True)
    return [work.placed(horizon.start + start) for work, start in placed]


def outputs_of(horizon: Horizon, solution: Solution) -> list[dict[str, float]]:
    """For each listed week, the running units in the plant's own order."""
    row = {unit.id: index for index, unit in enumerate(units_of(horizon))}
    names = np.array([unit.id for unit in horizon.plant.units], object)
    rows = [row[name] for name in names]
    weeks = zip(solution.running[rows].T, solution.output_mw[rows].T, strict=True)
    outputs = [dict(zip(names[on], mw[on].tolist(), strict=True)) for on, mw in weeks]
    return outputs[: horizon.listed]


def _fleet(horizon: Horizon, units: list[Unit]) -> Fleet:
    plant, row = horizon.plant, {unit.id: index for index, unit in enumerate(units)}

    def column(field: str) -> Floats:
        values = (getattr(unit, field) for unit in units)
        return np.array([inf if value is None else value for value in values], float)

    lost_mw = np.zeros((len(units), len(horizon.weeks)))
    must_run = np.repeat(column("must_run")[:, None] > 0, len(horizon.weeks), axis=1)
    for t, week in enumerate(horizon.weeks):
        for name in week.lost_mw.keys() & row.keys():
            lost_mw[row[name], t] = week.lost_mw[name]
        must_run[[row[name] for name in week.forced_on if name in row], t] = True
    for outage in horizon.fixed:
        if outage.end >= horizon.start and outage.unit in row:
            lost_mw[row[outage.unit], _weeks_of(horizon, outage)] += outage.derate_mw or inf
    min_mw = np.array([plant.least_mw(unit) for unit in units], float)
    sizes = horizon.ratings_mw(units, nameplate=plant.traits.counts_trips)
    no_load, marginal, quadratic = HOURS_PER_WEEK * cost_curves(horizon, units)
    return Fleet(
        capacity_mw=capacity_left(np.array(sizes, float), lost_mw, min_mw[:, None]),
        must_run=must_run,
        min_mw=min_mw,
        no_load_cost=no_load,
        marginal_cost=marginal,
        quadratic_cost=quadratic,
        start_cost=column("start_cost"),
        quick_start=column("quick_start") > 0,
        was_running=np.array([unit.id in horizon.running for unit in units]),
        was_output_mw=np.array([horizon.output_mw.get(unit.id, np.nan) for unit in units]),
        ramp_up_mw=HOURS_PER_WEEK * column("ramp_up_mw_per_h"),
        ramp_down_mw=HOURS_PER_WEEK * column("ramp_down_mw_per_h"),
        forced_outage_rate=column("forced_outage_rate"),
    )


def _weekly(horizon: Horizon, field: str) -> Floats:
    return np.array([getattr(week, field) for week in horizon.weeks], float)


def _demand(horizon: Horizon) -> Demand:
    sells = horizon.plant.objective == "profit"
    market = HOURS_PER_WEEK * _weekly(horizon, "price_per_mwh")
    unserved = np.full(len(market), HOURS_PER_WEEK * horizon.terms.unserved_energy)
    net_peak_mw = _weekly(horizon, "net_peak_mw")
    return Demand(
        mean_mw=_weekly(horizon, "mean_mw") * (not sells),
        wind_mw=_weekly(horizon, "wind_mw") * (not sells),
        net_peak_mw=net_peak_mw,
        required_mw=net_peak_mw + _weekly(horizon, "reserve_mw"),
        lowest_price=market if sells else -unserved,
        highest_price=market if sells else unserved,
        shortfall_price=float(HOURS_PER_WEEK * horizon.terms.reserve_shortfall),
    )


def _fixed_value(horizon: Horizon) -> Floats:
    plant, wind_mw = horizon.plant, _weekly(horizon, "wind_mw")
    value = np.zeros(len(wind_mw))
    for outage in horizon.fixed if plant.traits.is_money else ():
        value[_weeks_of(horizon, outage)] += horizon.work[outage.order].task.cost_per_week
    if not plant.commits_output:
        return value
    above_mw = wind_mw - (1 - plant.wind.unavailability) * plant.wind.reference_mw
    hourly = (
        np.where(above_mw > 0, plant.wind.surplus_charge, -plant.wind.deficit_charge) * above_mw
    )
    hourly += fsum(unit.fixed_om_cost * unit.max_mw for unit in plant.units)
    if plant.objective == "profit":
        hourly -= wind_mw * np.maximum(_weekly(horizon, "price_per_mwh"), 0)
    return np.asarray(HOURS_PER_WEEK * hourly + value)


def _weeks_of(horizon: Horizon, outage: Outage) -> slice:
    return slice(max(outage.start - horizon.start, 0), max(outage.end - horizon.start + 1, 0))
