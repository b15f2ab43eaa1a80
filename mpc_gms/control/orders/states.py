"""How overrides and the passing weeks change one order. What was worked is never taken back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from mpc_gms.model import events
from mpc_gms.model.days import count_days, last_of
from mpc_gms.model.events import Override
from mpc_gms.model.plan import Decision
from mpc_gms.model.state import Known
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import CONTROLLER, WorkOrder, order_id


def order_named(plant: str, override: Override) -> str | None:
    """The id of the order that the override is about. One of format 1 gives only its year."""
    if isinstance(override, events.Job):
        return override.order or order_id(plant, override.task, override.start.year)
    if isinstance(override, events.OccurrenceOverride):
        return override.order or order_id(plant, override.task, override.year or 0)
    return None


def overrides_by_order(known: Known) -> dict[str, list[Override]]:
    """Oldest first."""
    found: dict[str, list[Override]] = defaultdict(list)
    for override in known.overrides:
        if named := order_named(known.plant.name, override):
            found[named].append(override)
    return dict(found)


def with_overrides(
    order: WorkOrder, overrides: Sequence[Override], week: Week, decision: Decision | None
) -> WorkOrder:
    """The order as these overrides leave it in `week`, whichever of them it has seen before."""
    if not (overrides or order.revocable_until or order.pin or order.extra_weeks or order.finish):
        return order
    order = _with_cancellation(order, overrides, week)
    if order.state == "cancelled" or (order.state == "finished" and order.end < week - 1):
        return order
    return _with_length(_with_pin(order, overrides, week), overrides, week, decision)


def as_of(order: WorkOrder, week: Week) -> WorkOrder:
    """Approved work begins in its week, and ends after its last. A request lapses."""
    if order.state == "requested" and order.start < week:
        return order.changed(week, "its week passed with no decision", state="declined")
    if order.state == "approved" and order.start <= week and order.moves is None:
        order = order.changed(week, "its week has come", state="in_progress")
    if order.state == "in_progress" and order.end < week:
        order = order.changed(week, "its last day has passed", state="finished")
    return order


def begun(order: WorkOrder, week: Week) -> WorkOrder:
    """Proposed work is approved by the commit of its first week."""
    return as_of(order.changed(week, f"{week} was committed", state="approved"), week)


def cancelled(
    order: WorkOrder, week: Week, reason: str, by: str = CONTROLLER, *, skipped: bool = False
) -> WorkOrder:
    """It can come back for as long as it could still have been done."""
    ends = [week, *(order.window or ()), *([order.end] if order.is_placed else [])]
    fields = {"state": "cancelled", "skipped": skipped, "revocable_until": max(ends)}
    return order.changed(week, reason, by, **fields)


def reinstated(order: WorkOrder, week: Week, reason: str) -> WorkOrder:
    """On its old days, unless they have begun to pass without it."""
    was = order.state_if_wanted
    fields: dict[str, Any] = {"state": was, "skipped": False, "revocable_until": None}
    if order.is_placed and order.start < week + (was == "proposed"):
        window = order.window or (order.start, order.end)
        fields |= {"state": "proposed", "first_day": None, "last_day": None, "window": window}
    return order.changed(week, reason, **fields)


def _with_cancellation(order: WorkOrder, overrides: Sequence[Override], week: Week) -> WorkOrder:
    cancel = next((one for one in overrides if isinstance(one, events.Cancel)), None)
    if cancel and not (order.has_begun or order.skipped):
        return cancelled(order, week, cancel.in_words(), author_of(cancel), skipped=True)
    if order.revocable_until and order.skipped and not cancel:
        return reinstated(order, week, "its cancellation was revoked")
    if order.revocable_until and order.revocable_until < week:
        return order.model_copy(update={"revocable_until": None})
    return order


def _with_pin(order: WorkOrder, overrides: Sequence[Override], week: Week) -> WorkOrder:
    """A new pin is the one override that moves approved work: it says where to."""
    pin = next((one for one in reversed(overrides) if isinstance(one, events.Pin)), None)
    if order.pin == (pin and pin.start) or order.has_begun:
        return order
    order = order.model_copy(update={"pin": pin and pin.start})
    if pin and order.state == "approved" and week <= pin.start != order.start:
        first_day = pin.start.day(order.span[0].weekday())
        return order.moved_to(first_day, week, pin.in_words(), author_of(pin))
    return order


def _with_length(
    order: WorkOrder, overrides: Sequence[Override], week: Week, decision: Decision | None
) -> WorkOrder:
    changes = [one for one in overrides if isinstance(one, events.Extend | events.Finish)]
    extra_weeks, finish = _length(changes)
    if (extra_weeks, finish) == (order.extra_weeks, order.finish):
        return order
    more = timedelta(weeks=extra_weeks - order.extra_weeks)
    is_new = more.days > 0 or (finish is not None and (not order.finish or finish < order.finish))
    order = order.model_copy(update={"extra_weeks": extra_weeks, "finish": finish})
    if order.state == "finished" and more.days <= 0:
        return order
    was_days = count_days(*order.span) if order.state == "finished" else order.days
    order = order.model_copy(update={"days": max(was_days + more.days, 1)})
    if not order.is_placed:
        return order
    first_day, last_day = order.span[0], last_of(order.span[0], order.days)
    if order.has_begun:
        is_committed = decision and any(one.order == order.id for one in decision.outages)
        worked = decision.week if decision and is_committed else week - 1
        last_day = max(last_day, min(order.span[1], worked.sunday))
        order = order.model_copy(update={"days": count_days(first_day, last_day)})
    last_day = max(min(last_day, finish.sunday if finish else last_day), first_day)
    if last_day == order.last_day:
        return order
    state = "in_progress" if order.has_begun else order.state
    why = (
        (changes[-1].in_words(), author_of(changes[-1])) if is_new else ("an override was revoked",)
    )
    reported = "start" if order.reported else None
    return order.changed(week, *why, last_day=last_day, state=state, reported=reported)


def _length(changes: Iterable[events.Extend | events.Finish]) -> tuple[int, Week | None]:
    """The weeks added, and the last week if an operator has given one."""
    extra_weeks, finish = 0, None
    for change in changes:
        if isinstance(change, events.Finish):
            finish = change.end
        else:
            extra_weeks += change.weeks
            finish = finish and finish + change.weeks
    return extra_weeks, finish


def author_of(override: Override) -> str:
    """Who an order's history names for this override."""
    return override.author or "operator"
