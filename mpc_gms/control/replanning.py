"""Making one checked plan from the state, or carrying the published one forward."""

import logging
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from mpc_gms.analysis.checker import BrokenPlan, score
from mpc_gms.control.changes import moves
from mpc_gms.control.compile.horizon import with_fixed
from mpc_gms.control.compile.problem import compile_problem, outages_of, outputs_of
from mpc_gms.control.fallback import carried_forward, fallback_reason
from mpc_gms.control.least_change import LeastChangeSearch
from mpc_gms.control.news import news_of
from mpc_gms.control.ranking import Ranking
from mpc_gms.model.base import InputError
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Floats, Problem, ShadowPrices, Solution
from mpc_gms.solver.schedules import overlaps
from mpc_gms.solver.search import Search

log = logging.getLogger(__name__)
Prices = dict[str, dict[Week, float]]


@dataclass(frozen=True)
class Replanned:
    """A checked plan, with what the next step needs of its solve."""

    plan: Plan
    lookahead: tuple[Outage, ...]
    prices: Prices


def replan(state: State, horizon: Horizon, search: Search, hold: bool = False) -> Replanned:
    """Search and check. If either fails, the published plan is carried forward."""
    began, published = perf_counter(), state.published
    problem = warm_problem(state, horizon)
    # People are booked on a schedule that is taken over, as they are on a published plan.
    takes_over = state.plant.schedule is not None or any(order.listed for order in state.orders)
    ranking = Ranking(horizon, problem, has_bookings=bool(published or takes_over))
    least_change = LeastChangeSearch(horizon, problem, ranking, search)
    if published is None:
        return _checked(horizon, problem, least_change.first(), search, began)
    news = news_of(state, horizon)
    try:
        solution = least_change.held() if hold else least_change.run(published, has_news=bool(news))
        result = _checked(horizon, problem, solution, search, began)
    except InputError:
        raise
    except Exception as error:
        log.exception("The search failed; the published plan is carried forward")
        solution = carried_forward(problem)
        plan = _carried_forward(state, horizon, outages_of(horizon, solution.starts), error)
        result = Replanned(plan, state.memory.lookahead, state.memory.prices)
    told = {
        "changes": moves(published, result.plan, horizon, ranking, solution.starts, news),
        "notes": (*result.plan.notes, *_dropped(published, horizon)),
    }
    return replace(result, plan=result.plan.model_copy(update=told))


def _dropped(published: Plan, horizon: Horizon) -> list[str]:
    """Published work that no operator cancelled never goes without a word."""
    orders = (horizon.work[o.order].order for o in published.outages if o.order in horizon.work)
    gone = [order.task for order in orders if order.state == "cancelled" and not order.skipped]
    return (
        [f"Cancelled, as no longer asked for: {in_brief(dict.fromkeys(gone), 8)}."] if gone else []
    )


def warm_problem(state: State, horizon: Horizon) -> Problem:
    """The horizon's problem, set to begin from the published plan."""
    if state.published is None:
        return compile_problem(horizon)
    # Work that was only given room has no id until it is raised.
    room = {outage.key: outage.start for outage in state.memory.lookahead}
    starts = {
        order.id: order.start if order.is_placed else room[order.task, order.year]
        for order in (work.order for work in horizon.occurrences)
        if order.is_placed or (order.task, order.year) in room
    }
    outputs = [week.output_mw for week in state.published.weeks if week.week >= horizon.start]
    same_goal = state.published.objective == state.plant.objective
    problem = compile_problem(horizon, starts, outputs[: len(horizon.weeks)] if same_goal else ())
    return with_known_prices(state, horizon, problem)


def with_known_prices(state: State, horizon: Horizon, problem: Problem) -> Problem:
    """Those that the last search found, if it had the same objective."""
    known = state.memory.prices
    if not (known and state.published and state.published.objective == state.plant.objective):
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
    outages = outages_of(horizon, solution.starts)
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
    lookahead = tuple(outage for outage in outages if horizon.work[outage.order].lookahead)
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
    outages = [outage for outage in outages if horizon.work[outage.order].order.is_placed]
    fixed = with_fixed(horizon, outages)
    plan = score(horizon, outages, outputs_of(fixed, carried_forward(warm_problem(state, fixed))))
    return plan.model_copy(update={"fallback": fallback_reason(error)})
