"""Plans made once, outside the weekly loop."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from pathlib import Path

from mpc_gms.control.compile.horizon import build_horizon, horizon_of
from mpc_gms.control.orders.reconcile import reconcile
from mpc_gms.control.overrides import admit_outage
from mpc_gms.control.replanning import replan
from mpc_gms.control.step import step_result
from mpc_gms.model.forced_outage import ForcedOutage
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search


def plan(
    plant: Plant | str | Path,
    start: Week | str | date | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    solver: str = "swarm",
    forced_outages: Iterable[ForcedOutage] = (),
) -> Plan:
    """The best plan found from `start`, by default the present week.

    `plant` may be a plant file or the name of a bundled case. Without a time limit, in seconds,
    a seed always gives the same plan. `forced_outages` are the trips that are already known.
    """
    state = first_state(plant, forced_outages)
    week = Week.at(datetime.now(UTC), state.plant.timezone) if start is None else Week.parse(start)
    search = Search(seed=seed, time_limit=time_limit, solver=solver)
    return first_plan(state, week, search)


def first_state(plant: Plant | str | Path, forced_outages: Iterable[ForcedOutage]) -> State:
    """The state of a plant that has no plan yet."""
    if not isinstance(plant, Plant):
        from mpc_gms.files.plant_file import load_plant

        plant = load_plant(plant)
    state = State(plant=plant)
    return state.updated(forced_outages=tuple(admit_outage(state, one) for one in forced_outages))


def first_plan(state: State, start: Week, search: Search) -> Plan:
    """A plan from `start` that commits nothing."""
    return replan(state, build_horizon(state, start), search).plan


def planned_once(state: State, start: Week, search: Search) -> State:
    """The state with a first plan published and no week committed."""
    book = reconcile(state, start, start)
    result = replan(state, horizon_of(state, book, start), search)
    return step_result(state, book, result, result.plan, start).after(state)
