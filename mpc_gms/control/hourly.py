"""Hourly dispatch: of a case, or of the units that a committed week runs."""

import time
from collections.abc import Mapping, Sequence

from pydantic import ValidationError

from mpc_gms.analysis.hourly_checker import score_dispatch
from mpc_gms.model.base import InputError
from mpc_gms.model.hourly import Co2Price, Dispatch, DispatchCase, RunningUnit
from mpc_gms.model.plan import Decision
from mpc_gms.model.plant import Plant, Unit, require_known
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import Week
from mpc_gms.solver.hourly.solve import OPTIMAL_GAP, solve
from mpc_gms.solver.hourly.system import compile_system
from mpc_gms.solver.search import Search


def dispatch(case: DispatchCase, search: Search) -> Dispatch:
    """Solve the case, and have the checker score the answer."""
    began = time.perf_counter()
    answer = solve(compile_system(case), search)
    scored = score_dispatch(
        case, answer.output_mw[:, :-1].tolist(), answer.output_mw[:, -1].tolist()
    )
    return scored.model_copy(
        update={
            "lower_bound": None if answer.gap is None else scored.value - answer.gap,
            "optimal": answer.gap is not None and answer.gap <= OPTIMAL_GAP * abs(scored.value),
            "solver": answer.solver,
            "seed": search.seed,
            "solve_seconds": time.perf_counter() - began - answer.compile_seconds,
        }
    )


def committed_case(
    plant: Plant,
    decision: Decision,
    load_mw: Sequence[float],
    wind_mw: Sequence[float] | None = None,
    initial_mw: Mapping[str, float] | None = None,
) -> DispatchCase:
    """The week's running units, with their derates. Each ramps from its committed output,
    unless `initial_mw` has a newer one.
    """
    places = [index for index, unit in enumerate(plant.units) if unit.id in decision.output_mw]
    if not places:
        why = "" if plant.commits_output else f", as the {plant.objective} objective commits none"
        raise InputError(f"no unit runs in {decision.week}{why}; there is nothing to dispatch")
    for name in initial_mw or {}:
        require_known("running unit", name, dict(decision.output_mw), "initial_mw", name)

    rating_mw = {unit.id: plant.rating_mw(unit, decision.week) for unit in plant.units}

    def left_mw(unit: Unit) -> float:
        return max(rating_mw[unit.id] - decision.lost_mw.get(unit.id, 0), 0)

    standby = [u for u in plant.units if u.quick_start and u.id not in decision.output_mw]
    losses = plant.losses and plant.losses.model_copy(
        update={
            "b": tuple(tuple(plant.losses.b[i][j] for j in places) for i in places),
            "b0": tuple(plant.losses.b0[i] for i in places if plant.losses.b0),
        }
    )
    last_mw = {**decision.output_mw, **(initial_mw or {})}
    running = [_in_week(plant, plant.units[index], decision.week) for index in places]
    try:
        return DispatchCase(
            name=plant.name,
            currency=plant.currency,
            load_mw=tuple(load_mw),
            wind_mw=None if wind_mw is None else tuple(wind_mw),
            wind=plant.wind,
            reserve=plant.reserve,
            standby_mw=sum(left_mw(u) for u in standby),
            prices=Co2Price(co2=plant.prices.co2),
            units=tuple(_running(unit, left_mw(unit), last_mw[unit.id]) for unit in running),
            losses=losses,
        )
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault.get("ctx", {}).get("error")
        raise cause if isinstance(cause, Mistake) else InputError(fault["msg"]) from None


def _running(unit: Unit, left_mw: float, last_mw: float) -> RunningUnit:
    """A last output that the unit may not hold counts as the nearest one that it may."""
    edges = (start for start, end in unit.prohibited_zones_mw if start < left_mw < end)
    most = next(edges, left_mw)
    zones = tuple((start, end) for start, end in unit.prohibited_zones_mw if end <= most)
    initial = min(max(last_mw, unit.min_mw), most)
    for start, end in zones:
        if start < initial < end:
            initial = start if initial - start < end - initial else end
    changed = {
        "min_mw": min(unit.min_mw, most),
        "max_mw": most,
        "prohibited_zones_mw": zones,
        "initial_mw": initial,
        # It is paid on the installed capacity, whatever is derated.
        "fixed_om_cost": unit.fixed_om_cost * unit.max_mw / most if most else 0,
    }
    return RunningUnit.model_validate(dict(unit) | changed)


def _in_week(plant: Plant, unit: Unit, week: Week) -> Unit:
    """With that week's fuel price in its costs."""
    costs = zip(
        ("no_load_cost", "marginal_cost", "quadratic_cost"),
        plant.cost_curve(unit, week),
        strict=True,
    )
    return unit.model_copy(
        update={**dict(costs), "fuel": None, "fuel_per_h": (0, 0, 0), "seasonal_mw": None}
    )
