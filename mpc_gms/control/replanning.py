"""Making one checked plan from the state, or carrying the published one forward."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from mpc_gms.analysis.checker import BrokenPlan, score
from mpc_gms.control.calm import CalmSearch
from mpc_gms.control.fallback import carried_forward, fallback_reason
from mpc_gms.control.horizon import with_fixed
from mpc_gms.control.news import News, cause_of_move
from mpc_gms.control.problem import compile_problem, outages_of, outputs_of
from mpc_gms.model.base import InputError
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Move, Outage, Plan
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Floats, Problem, ShadowPrices, Solution
from mpc_gms.solver.schedules import overlaps
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

log = logging.getLogger(__name__)
Prices = dict[str, dict[Week, float]]


@dataclass(frozen=True)
class Replanned:
    plan: Plan
    lookahead: tuple[Outage, ...]
    prices: Prices


def replan(
    state: State, horizon: Horizon, search: Search, news: list[News], hold: bool = False
) -> Replanned:
    began, published = perf_counter(), state.published
    problem = warm_problem(state, horizon)
    if published is None:
        return _checked(horizon, problem, solve(problem, search), search, began)
    calm = CalmSearch(horizon, problem, published, search)
    try:
        solution = calm.held() if hold else calm.run(has_news=bool(news))
        result = _checked(horizon, problem, solution, search, began)
    except InputError:
        raise
    except Exception as error:
        log.exception("The search failed; the published plan is carried forward")
        solution = carried_forward(problem)
        plan = _carried_forward(state, horizon, outages_of(horizon, solution), error)
        result = Replanned(plan, state.memory.lookahead, state.memory.prices)
    moves = _moves(published, result.plan, news, lambda: calm.reason_to_move(solution))
    return replace(result, plan=result.plan.model_copy(update={"changes": moves}))


def warm_problem(state: State, horizon: Horizon) -> Problem:
    """The horizon's problem, set to begin from the published plan."""
    if state.published is None:
        return compile_problem(horizon)
    starts = {o.key: o.start for o in (*state.memory.lookahead, *state.published.outages)}
    outputs = [week.output_mw for week in state.published.weeks if week.week >= horizon.start]
    same_goal = state.published.objective == state.plant.objective
    problem = compile_problem(horizon, starts, outputs[: len(horizon.weeks)] if same_goal else ())
    known = state.memory.prices
    if not known or not same_goal:
        return problem

    def series(name: str) -> Floats:
        by_week = known.get(name, {})
        seasonal = (by_week.get(w.week, by_week.get(w.week - 52, 0)) for w in horizon.weeks)
        return np.fromiter(seasonal, float)

    limit = np.zeros(problem.work.limit.shape)
    for r, name in enumerate(problem.limit_names):
        if f"limit {name}" in known:
            limit[r] = series(f"limit {name}")
    return replace(problem, prices=ShadowPrices(series("energy"), series("capacity"), limit))


def _checked(
    horizon: Horizon, problem: Problem, solution: Solution, search: Search, began: float
) -> Replanned:
    seconds = perf_counter() - began - solution.compile_seconds
    outages = outages_of(horizon, solution)
    plan = score(horizon, outages, outputs_of(horizon, solution))
    if overlaps(problem.work, solution.starts):
        raise BrokenPlan("two outages of one unit overlap")
    gap, bound = None, solution.listed_bound
    if solution.bound is not None:
        gap = max(solution.value - solution.bound, 0) / (abs(solution.value) or 1)
    found = {
        "lower_bound": None if bound is None else min(bound, plan.value),
        "gap": gap,
        "solve_seconds": seconds,
        "solver": search.solver,
        "seed": search.seed,
    }
    ahead = {work.key for work in horizon.occurrences if work.lookahead}
    lookahead = tuple(outage for outage in outages if outage.key in ahead)
    return Replanned(plan.model_copy(update=found), lookahead, _prices(horizon, problem, solution))


def _prices(horizon: Horizon, problem: Problem, solution: Solution) -> Prices:
    if solution.prices is None:
        return {}
    rows = {"energy": solution.prices.energy, "capacity": solution.prices.capacity}
    for name, row in zip(problem.limit_names, solution.prices.limit, strict=True):
        if row.any():
            rows[f"limit {name}"] = row
    weeks = [week.week for week in horizon.weeks]
    return {name: dict(zip(weeks, row.tolist(), strict=True)) for name, row in rows.items()}


def _carried_forward(
    state: State, horizon: Horizon, outages: list[Outage], error: Exception
) -> Plan:
    """Work that was never published waits for a search that succeeds, and is reported missing."""
    booked = {outage.key for outage in state.published.outages} if state.published else set()
    outages = [outage for outage in outages if outage.key in booked]
    fixed = with_fixed(horizon, outages)
    plan = score(horizon, outages, outputs_of(fixed, carried_forward(warm_problem(state, fixed))))
    return plan.model_copy(update={"fallback": fallback_reason(error)})


def _moves(
    before: Plan, after: Plan, news: list[News], reason: Callable[[], str]
) -> tuple[Move, ...]:
    was = {outage.key: outage.start for outage in before.outages}
    moved = [
        outage for outage in after.outages if was.get(outage.key, outage.start) != outage.start
    ]
    why = reason() if moved else ""
    return tuple(
        Move(
            task=outage.task,
            year=outage.year,
            before=was[outage.key],
            after=outage.start,
            cause=cause_of_move(outage.task, news, why),
        )
        for outage in moved
    )
