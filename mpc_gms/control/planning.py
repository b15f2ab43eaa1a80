"""Plans made once, outside the weekly loop."""

from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from time import perf_counter

from mpc_gms.analysis.checker import score
from mpc_gms.control.compile.horizon import build_horizon, horizon_of, with_fixed
from mpc_gms.control.compile.problem import compile_problem, outputs_of
from mpc_gms.control.orders.reconcile import reconcile
from mpc_gms.control.replanning import replan
from mpc_gms.control.step import remembered
from mpc_gms.model.base import InputError
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.schedule import Schedule
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve


def plan(
    plant: Plant | str | Path,
    start: Week | str | date | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    solver: str = "swarm",
) -> Plan:
    """The best plan found from `start`, by default the present week.

    `plant` may be a plant file or the name of a bundled case. Without a time limit, in seconds,
    a seed always gives the same plan.
    """
    if not isinstance(plant, Plant):
        from mpc_gms.files.plant_file import load_plant

        plant = load_plant(plant)
    week = Week.at(datetime.now(UTC), plant.timezone) if start is None else Week.parse(start)
    search = Search(seed=seed, time_limit=time_limit, solver=solver)
    return first_plan(State(plant=plant), week, search)


def first_plan(state: State, start: Week, search: Search) -> Plan:
    return replan(state, build_horizon(state, start), search).plan


def planned_once(state: State, start: Week, search: Search) -> State:
    """The state with a first plan published and no week committed."""
    book = reconcile(state, start, start)
    result = replan(state, horizon_of(state, book, start), search)
    return remembered(state, book, result, result.plan, start).after(state)


def check(state: State, schedule: Schedule, start: Week | None, search: Search) -> Plan:
    """Score a planner's own schedule, with the best running units found for it.

    The plan begins in `start`; by default where an export's did, or in week 1 of the first
    outage's year.
    """
    began, today = perf_counter(), Week.at(datetime.now(UTC), state.plant.timezone)
    first = min((row.weeks[0] for row in schedule.bookings), default=today)
    start = start or schedule.plan_start or Week.of(first.year, 1)
    # As in an export, a window that opened earlier and has no row counts as done.
    listed = schedule.model_copy(update={"plan_start": start})
    plant = state.plant.model_copy(update={"schedule": listed})
    horizon = build_horizon(state.updated(plant=plant), start)
    ahead = [outage for outage in horizon.fixed if outage.start >= start]
    _refuse_extra_work(horizon, ahead if schedule.plan_start is None else [])
    proposed = {"state": "proposed"}
    outages = [
        Occurrence(horizon.work[o.order].order.model_copy(update=proposed), o.window).placed(
            o.start
        )
        for o in ahead
    ]
    horizon = replace(horizon, fixed=tuple(o for o in horizon.fixed if o.start < start))
    fixed = with_fixed(horizon, outages)
    solution = solve(compile_problem(fixed), search)
    seconds = perf_counter() - began - solution.compile_seconds
    scored = score(horizon, outages, outputs_of(fixed, solution))
    return scored.model_copy(update={"solve_seconds": seconds, "seed": search.seed})


def _refuse_extra_work(horizon: Horizon, outages: list[Outage]) -> None:
    cycles = set()
    for outage in sorted(outages, key=lambda outage: outage.start):
        order = horizon.work[outage.order].order
        if order.origin == "task" and (order.task, order.cycle) in cycles:
            raise InputError(
                f"{order.task} is listed in {outage.start}, but no further outage of it is due "
                "then; remove the row, or give the extra work a task of its own"
            )
        cycles.add((order.task, order.cycle))
