"""What people are told: of a request, of a decision on one, and of each new plan."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from mpc_gms.analysis.rules import new_violations
from mpc_gms.model.days import in_dates
from mpc_gms.model.objective import TRAITS
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.requests import Assessment
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder

MOST_LINES = 20  # under one heading
# Proposed work awaits approval from this long before its notice weeks.
APPROVAL_LEAD_WEEKS = 2
Section = tuple[str, list[str]]


class Notice(NamedTuple):
    """One message to people."""

    kind: Literal["request", "decision", "plan", "digest"]
    subject: str
    body: str


def of_request(plan: Plan, order: WorkOrder, assessment: Assessment) -> Notice:
    """The notice that somebody asks for days."""
    asked = order.history[0]
    facts = [f"Reason: {asked.reason}"] * bool(asked.reason)
    facts += [f"It would add {_amount(plan, assessment.value_change)}.", f"Order: {order.id}"]
    sections = [
        (f"{asked.by} asks for {_told(order)}", facts),
        ("It would break", [violation.message for violation in assessment.violations]),
        ("It would move", [f"{move.task} to {move.after}" for move in assessment.moves]),
        (
            "Other days",
            [
                f"{in_dates(one.first_day, one.last_day)}: {_amount(plan, one.value_change)}"
                for one in assessment.alternatives
            ],
        ),
    ]
    return Notice("request", f"{plan.plant}: request for {_told(order)}", _body(sections))


def of_decision(plant: str, requests: Sequence[WorkOrder], done: str) -> Notice:
    """`done` says what became of them."""
    last = requests[0].history[-1]
    decided = next(one for one in reversed(requests[0].history) if one.by != "controller")
    what = _told(requests[0]) if len(requests) == 1 else f"{len(requests)} requests"
    lines = [f"{_told(order)}, asked for by {order.history[0].by}" for order in requests]
    sections = [(f"{done.capitalize()} by {decided.by} in {last.week}: {decided.reason}", lines)]
    return Notice("decision", f"{plant}: {done}: {what}", _body(sections))


def of_step(before: State, step: Step) -> Notice | None:
    """One for all that a plan brings. That of a new week is its digest, and is always sent."""
    plan, old, decision = step.plan, before.published, step.memory.decision
    assert decision is not None
    week = decision.week
    is_new_week = before.memory.decision is None or before.memory.decision.week < week
    suggested = {one.order for one in old.suggestions} if old and not is_new_week else set()
    waiting = awaiting_approval(before.updated(orders=step.orders), week)
    if not is_new_week:
        known = {order.id for order in awaiting_approval(before, week)}
        waiting = [order for order in waiting if order.id not in known]
    news: list[Section] = [
        ("Moved", list(_moves(old, plan))),
        (
            "New violations",
            [one.message for one in new_violations(old.violations if old else (), plan.violations)],
        ),
        (
            "Suggestions",
            [
                f"Move {one.task} to {in_dates(one.first_day, one.last_day)}, {one.reason} "
                f"({_amount(plan, one.value_change)})"
                for one in plan.suggestions
                if one.order not in suggested
            ],
        ),
        ("Awaiting approval", list(map(_told, waiting))),
    ]
    if is_new_week:
        sections = [*news, *_digest(step, week)]
        subject = f"{plan.plant}: the week of {in_dates(week.monday, week.sunday)}"
        return Notice("digest", subject, _body(sections))
    counts = [f"{heading.lower()} {len(lines)}" for heading, lines in news if lines]
    return Notice("plan", f"{plan.plant}: {', '.join(counts)}", _body(news)) if counts else None


def awaiting_approval(state: State, week: Week) -> list[WorkOrder]:
    """Proposed work that will slip unless it is approved soon."""
    stability = state.plant.stability
    if stability.approval != "required":
        return []
    last = week + stability.notice_weeks + APPROVAL_LEAD_WEEKS
    proposed = (order for order in state.orders if order.state == "proposed" and order.is_placed)
    return _by_day(order for order in proposed if order.start <= last)


def _digest(step: Step, week: Week) -> list[Section]:
    plan, orders = step.plan, step.orders
    soon = week + max(plan.terms.notice_weeks, 1)
    short = sum(one.reserve_shortfall_mw + one.unserved_mw > 1e-3 for one in plan.weeks)
    standing = [
        f"{TRAITS[plan.objective].value_name}: {_amount(plan, plan.value).lstrip('+')}",
        f"Weeks short of reserve or energy: {short} of {len(plan.weeks)}",
        f"Violations: {len(plan.violations)}",
    ]
    standing += [f"Carried forward, as the search failed: {plan.fallback}"] * bool(plan.fallback)
    unfinished = _by_day(order for order in orders if order.awaits_finish(week.monday))
    requests = _by_day(order for order in orders if order.state == "requested")
    lapsed = [o for o in orders if o.state == "declined" and o.history[-1].by == "controller"]
    return [
        ("Should have finished; report the finish, or extend it", list(map(_told, unfinished))),
        ("Requests that await a decision", list(map(_told, requests))),
        ("Requests that lapsed", [_told(o) for o in lapsed if o.history[-1].week == week]),
        ("Out this week", [_told(one) for one in plan.outages if one.start <= week]),
        ("Starting next", [_told(one) for one in plan.outages if week < one.start <= soon]),
        ("The plan", standing),
    ]


def _moves(old: Plan | None, plan: Plan) -> Iterator[str]:
    """Also those of a few days within a week, which a plan's `changes` leave out."""
    was = {outage.order: outage for outage in old.outages} if old else {}
    causes = {move.order: f": {move.cause}" for move in plan.changes}
    for now in plan.outages:
        if (then := was.get(now.order, now)).first_day != now.first_day:
            days = in_dates(then.first_day, then.last_day)
            yield f"{_told(now)}, instead of {days}{causes.get(now.order, '')}"


def _by_day(orders: Iterable[WorkOrder]) -> list[WorkOrder]:
    return sorted(orders, key=lambda order: (order.first_day or date.max, order.task))


def _told(work: WorkOrder | Outage) -> str:
    assert work.first_day is not None
    assert work.last_day is not None
    name = work.task if work.task.startswith(work.unit) else f"{work.task} on {work.unit}"
    return f"{name}, {in_dates(work.first_day, work.last_day)}"


def _amount(plan: Plan, value: float) -> str:
    unit = TRAITS[plan.objective].measure or plan.currency or ""
    return f"{value:+,.{0 if abs(value) >= 100 else 2}f} {unit}".strip()


def _body(sections: Iterable[Section]) -> str:
    """Users' words stay on their line, so they cannot pass for a heading."""
    parts = []
    for heading, lines in sections:
        more = [f"and {len(lines) - MOST_LINES} more"] * (len(lines) > MOST_LINES)
        listed = [heading, *(f"- {line}" for line in (*lines[:MOST_LINES], *more))]
        parts += ["\n".join(" ".join(line.split()) for line in listed)] * bool(lines)
    return "\n\n".join(parts)
