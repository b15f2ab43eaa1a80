"""The weekly step. The timer, a restart, the API and the simulator all go through it."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from mpc_gms.analysis.rules import violations
from mpc_gms.control import decisions
from mpc_gms.control.appraisal.suggestions import suggestions
from mpc_gms.control.compile.horizon import horizon_of
from mpc_gms.control.orders import states
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.edits import with_renamed_output
from mpc_gms.control.orders.reconcile import reconcile
from mpc_gms.control.replanning import Replanned, replan
from mpc_gms.model.base import InputError
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.plan import Decision, Outage, Plan
from mpc_gms.model.state import Memory, State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder, in_sequence, with_old_ones_archived
from mpc_gms.solver.search import Search

log = logging.getLogger(__name__)


def step(state: State, week: Week, search: Search, *, hold: bool = False) -> Step:
    """Plan from `week` and commit it; if it is committed already, replan from the week after.

    `hold` is the open loop: published outages stay where they are, whatever happens.
    """
    latest = state.memory.decision
    if latest and week < latest.week:
        raise InputError(f"{latest.week} is already committed, so {week} is past", field="week")
    is_new_week = latest is None or week > latest.week
    start, made = week if is_new_week else week + 1, list[Decision]()
    as_committed, state = state, with_renamed_output(state)
    for gone in (latest.week + 1).through(week - 1) if latest else ():
        state = decisions.missed(state, gone)
        made += filter(None, [state.memory.decision])

    book = reconcile(state, week, start)
    state = state.updated(orders=tuple(book.orders.values()))
    if not is_new_week:
        this_week = decisions.week_horizon(state, week)
        running = state.memory.decision.output_mw if state.memory.decision else {}
        if amended := decisions.amendment(as_committed, this_week, running, search):
            made.append(amended)
            state = decisions.appended(state, amended)

    horizon = horizon_of(state, book, start, commits=is_new_week)
    result = replan(state, horizon, search, hold)
    plan = result.plan if is_new_week else _naming_this_week(result.plan, this_week)
    if is_new_week:
        made.append(decisions.commit(horizon, plan))
        state = decisions.appended(state, made[-1])
    taken = step_result(state, book, result, plan, week, tuple(made))
    return taken if hold or plan.fallback else _with_suggestions(state, taken, search)


def _with_suggestions(state: State, taken: Step, search: Search) -> Step:
    """They are advice, so a week is committed without them if they cannot be made."""
    try:
        found = suggestions(taken.after(state), search)
    except Exception:
        log.exception("No suggestions could be made")
        return taken
    return taken.model_copy(update={"plan": taken.plan.model_copy(update={"suggestions": found})})


def step_result(
    state: State,
    book: OrderBook,
    result: Replanned,
    plan: Plan,
    week: Week,
    made: tuple[Decision, ...] = (),
) -> Step:
    """The orders on their published days, and all else that the next step needs."""
    orders, causes = dict(book.orders), {move.order: move.cause for move in plan.changes}
    for outage in plan.outages:
        if (order := orders[outage.order]).state != "proposed":
            continue
        if order.first_day != outage.first_day:
            order = order.moved_to(outage.first_day, week, causes.get(order.id, "it was planned"))
        orders[order.id] = states.begun(order, week) if made and order.start == week else order
    since, before_mw = state.memory.known_since, state.memory.output_before_mw
    learnt: dict[str, Any] = {
        "first_week": state.memory.first_week or week,
        "known_since": {
            task.id: since.get(task.id, plan.start) for task in state.plant.maintenance
        },
        "begun": tuple(_latest_begun(orders, state.memory.begun)),
        "lookahead": result.lookahead,
        "prices": result.prices,
    }
    memory = Memory(decision=state.memory.decision, output_before_mw=before_mw, **learnt)
    # News that a failed search never answered is still news for the next one.
    answered = state.answered if plan.fallback else state.known
    return Step(
        plan=plan,
        decisions=made,
        memory=memory,
        orders=with_old_ones_archived(orders.values(), week),
        answered=answered,
    )


def _latest_begun(orders: dict[str, WorkOrder], before: Iterable[Outage]) -> Iterator[Outage]:
    begun = sorted((order for order in orders.values() if order.has_begun), key=in_sequence)
    latest = {order.rule.id: order for order in begun}
    done = {
        (outage.order, outage.last_day): outage for outage in before if outage.status == "finished"
    }
    for order in (order for order in begun if order.is_open or latest[order.rule.id] is order):
        yield done.get((order.id, order.span[1])) or Occurrence(order, order.window).fixed()


def _naming_this_week(plan: Plan, this_week: Horizon) -> Plan:
    """A plan from next week misses an override broken, or load stranded, in this one alone."""
    named = {(violation.name, violation.overrides) for violation in plan.violations}
    found = violations(this_week, ()) if this_week.settings or this_week.plant.network else ()
    broken = tuple(
        one
        for one in found
        if one.rule == "network"
        or ((one.overrides or one.rule == "override") and (one.name, one.overrides) not in named)
    )
    return plan.model_copy(update={"violations": plan.violations + broken}) if broken else plan
