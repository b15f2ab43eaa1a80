"""The decisions that a step appends: a week's commit, its amendments, and missed weeks."""

import logging
from dataclasses import replace

from mpc_gms.analysis.checker import BrokenPlan, lost_mw, score
from mpc_gms.analysis.overrides import weeks_against
from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.compile.horizon import occurrences, of_weeks
from mpc_gms.control.compile.problem import compile_problem, outputs_of
from mpc_gms.control.fallback import carried_forward, fallback_reason
from mpc_gms.control.news import new_overrides
from mpc_gms.control.orders import states
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Decision, Outage, Plan, PlannedWeek
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

log = logging.getLogger(__name__)


def commit(horizon: Horizon, plan: Plan) -> Decision:
    """The plan's first week."""
    return _decision(horizon, plan.outages, plan.weeks[0], plan.fallback)


def appended(state: State, decision: Decision) -> State:
    """The state with this as its latest decision."""
    memory, before = state.memory, state.memory.output_before_mw
    if memory.decision and memory.decision.week < decision.week:
        before = memory.decision.output_mw
    update = {"decision": decision, "output_before_mw": before}
    return state.updated(memory=memory.model_copy(update=update))


def missed(state: State, week: Week) -> State:
    """The state after a week in which the service was down, and the published plan was followed.

    What operators had said by then holds too: no work begins against it, and no unit that is out
    runs.
    """
    plan = state.published
    assert plan is not None
    orders = OrderBook(state, week).orders
    published = {outage.order for outage in plan.outages}
    unanswered = state.updated(overrides=tuple(new_overrides(state)))
    starting = [
        o
        for o in orders.values()
        if o.state == "proposed" and o.is_placed and o.start == week and o.id in published
        if state.plant.stability.approval == "auto"
    ]
    for work in occurrences(unanswered, starting).values():
        if not any(weeks_against(constraint, work.fixed()) for constraint in work.constraints):
            orders[work.id] = states.begun(work.order, week)
    state = state.updated(orders=tuple(orders.values()))
    horizon = week_horizon(state, week)
    planned = next((one for one in plan.weeks if one.week == week), PlannedWeek(week=week))
    decision = _decision(horizon, horizon.fixed, planned, plan.fallback)
    # An expected output follows from what was out, whatever the plan foresaw.
    if state.plant.traits.is_hourly or not _can_run(horizon, decision):
        decision = _dispatched(horizon, planned.output_mw, None)
    return appended(state, decision.model_copy(update={"kind": "missed"}))


def amendment(
    state: State, horizon: Horizon, running: dict[str, float], search: Search
) -> Decision | None:
    """A new dispatch for the committed week, if its units are no longer as they were.

    `running` is the committed output under the units' present names.
    """
    committed, plant = state.memory.decision, state.plant
    assert committed is not None
    lost = lost_mw(horizon, horizon.fixed)
    out = {(outage.order, outage.unit) for outage in horizon.fixed}
    able = {u.id for u in plant.units if lost.get(u.id, 0) < plant.rating_mw(u, committed.week)}
    idle = (horizon.weeks[0].forced_on & able) - running.keys() if plant.commits_output else ()
    is_same = lost == committed.lost_mw and out == {(o.order, o.unit) for o in committed.outages}
    is_asked_more = (
        idle or _is_resized(state, committed.week) or _has_new_reserve(state, committed.week)
    )
    if is_same and not is_asked_more and _can_run(horizon, committed):
        return None
    amended = _dispatched(horizon, running, search).model_copy(update={"kind": "amendment"})
    then, now = ((one.output_mw, one.reserve_shortfall_mw) for one in (committed, amended))
    return None if is_same and then == now else amended


def week_horizon(state: State, week: Week) -> Horizon:
    """One week, with the work that is under way in it."""
    begun = [
        order for order in state.orders if order.has_begun and order.start <= week <= order.end
    ]
    work = occurrences(
        state, sorted(begun, key=lambda order: (order.span[0], order.task, order.id))
    )
    horizon = of_weeks(state, Outlook(state), week, week, work)
    return replace(horizon, fixed=tuple(one.fixed() for one in work.values()))


def _is_resized(state: State, week: Week) -> bool:
    plants = state.plant, state.answered.plant if state.answered else state.plant
    now, was = (
        {
            unit.id: (plant.least_mw(unit), plant.rating_mw(unit, week), unit.must_run)
            for unit in plant.units
        }
        for plant in plants
    )
    return now != was


def _has_new_reserve(state: State, week: Week) -> bool:
    settings = filter(None, (override.setting() for override in new_overrides(state)))
    return any(one.subject == "reserve" and one.start <= week <= one.end for one in settings)


def _can_run(horizon: Horizon, decision: Decision) -> bool:
    """Whether the units, as they are now, can give this output."""
    if not decision.output_mw:
        return True
    if not decision.output_mw.keys() <= {unit.id for unit in horizon.plant.units}:
        return False
    try:
        score(replace(horizon, output_mw={}), (), [decision.output_mw], risk=False)
    except BrokenPlan:
        return False
    return True


def _dispatched(horizon: Horizon, running: dict[str, float], search: Search | None) -> Decision:
    """With no search, or after one that fails, in merit order."""
    # One week alone cannot see what a restart would cost, so running units keep running.
    kept_on = replace(horizon.weeks[0], forced_on=horizon.weeks[0].forced_on | running.keys())
    problem, fallback = compile_problem(replace(horizon, weeks=(kept_on,)), None, [running]), None
    if search:
        try:
            solution = solve(problem, replace(search, solver="swarm", time_limit=None))
            return commit(horizon, score(horizon, (), outputs_of(horizon, solution), risk=False))
        except Exception as error:
            log.exception("The search failed; the week is dispatched in merit order")
            fallback = fallback_reason(error)
    plan = score(horizon, (), outputs_of(horizon, carried_forward(problem)), risk=False)
    return commit(horizon, plan.model_copy(update={"fallback": fallback}))


def _decision(
    horizon: Horizon, outages: tuple[Outage, ...], week: PlannedWeek, fallback: str | None
) -> Decision:
    begun = {"status": "in_progress", "approved": True}
    under_way = [o.model_copy(update=begun) for o in outages if o.start <= week.week <= o.end]
    return Decision(
        week=week.week,
        outages=tuple(under_way),
        output_mw=week.output_mw,
        lost_mw=lost_mw(horizon, under_way),
        reserve_shortfall_mw=week.reserve_shortfall_mw,
        unserved_mw=week.unserved_mw,
        value=week.value,
        fallback=fallback,
    )
