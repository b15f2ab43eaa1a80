"""From the state to one planning problem: the weeks, the tail, and the work that falls in them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.compile.terms import terms_of
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.calendar import window_of
from mpc_gms.control.orders.reconcile import reconcile
from mpc_gms.control.orders.states import overrides_by_order
from mpc_gms.control.orders.task_orders import LONGEST_TAIL_WEEKS
from mpc_gms.model import events
from mpc_gms.model.horizon import Horizon, Link, Occurrence
from mpc_gms.model.objective import TRAITS
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder, in_sequence


def build_horizon(state: State, start: Week, weeks: int | None = None) -> Horizon:
    """For a plan that commits nothing."""
    decision = state.memory.decision
    book = reconcile(state, decision.week if decision else start, start, weeks)
    return horizon_of(state, book, start, weeks)


def horizon_of(
    state: State, book: OrderBook, start: Week, weeks: int | None = None, *, commits: bool = False
) -> Horizon:
    """With `commits`, its first week is about to be committed."""
    is_closed = commits and state.plant.stability.approval == "required"
    plant, outlook = state.plant, Outlook(state)
    wanted = weeks or plant.horizon_weeks
    listed = outlook.covered(start, wanted)
    last_listed = start + (listed - 1)
    work = occurrences(state, _that_matter([*book.orders.values(), *book.last_finished], start))
    units = {unit.id for unit in plant.equipment}
    fixed, due, later = [], [], []
    for one in work.values():
        order = one.order
        if order.state == "cancelled":
            continue
        if order.state != "proposed":
            fixed.append(one.fixed())
        elif order.is_placed or order.id in book.shown or _first_start(one) <= last_listed:
            due += [one] * (order.unit in units)
        else:
            later.append(one)
    last = _end_of_tail(due, start + is_closed, last_listed)
    unraised = occurrences(state, book.due_later(last))
    work |= unraised
    for one in (*later, *unraised.values()):
        if max(one.closes, _first_end(one, start)) <= last and one.order.unit in units:
            work[one.id] = replace(one, lookahead=True)
            due.append(work[one.id])
        else:
            del work[one.id]
    notes = book.notes
    if listed < wanted:
        notes.append(f"The plan ends with {last_listed}, as no forecast covers the week after.")
    last = max(last, _room_for_each_unit(due, fixed, start + is_closed, last))
    return replace(
        of_weeks(state, outlook, start, last, work, book.gaps),
        listed=listed,
        occurrences=tuple(due),
        fixed=tuple(fixed),
        notes=tuple(notes),
        first_week_closed=is_closed,
    )


def of_weeks(
    state: State,
    outlook: Outlook,
    start: Week,
    last: Week,
    work: dict[str, Occurrence],
    gaps: Mapping[str, tuple[int, int]] | None = None,
) -> Horizon:
    """These weeks, with no work placed in them yet. With `gaps`, the work is linked."""
    output_mw = _output_before(state, start)
    initially_on = [unit.id for unit in state.plant.units if unit.initially_on]
    return Horizon(
        plant=state.plant,
        terms=terms_of(state.plant),
        weeks=outlook.conditions(start, last),
        listed=last - start + 1,
        work=work,
        occurrences=(),
        fixed=(),
        settings=outlook.settings,
        links=() if gaps is None else tuple(_links(state.plant, work.values(), gaps)),
        running=frozenset(initially_on if output_mw is None else output_mw),
        output_mw=output_mw or {},
    )


def with_fixed(horizon: Horizon, outages: Sequence[Outage]) -> Horizon:
    """The listed weeks with these outages beyond reach, so that only output is left to choose."""
    return replace(
        horizon,
        weeks=horizon.weeks[: horizon.listed],
        occurrences=(),
        fixed=(*horizon.fixed, *outages),
        links=(),
    )


def occurrences(state: State, orders: Iterable[WorkOrder]) -> dict[str, Occurrence]:
    """Each order with the constraints that the overrides put on it."""
    own, bans = overrides_by_order(state), defaultdict(list)
    for ban in state.overrides:
        if isinstance(ban, events.Ban):
            bans[ban.task].append(ban)
    work = {}
    for order in orders:
        one = Occurrence(order, order.window)
        if overrides := [*own.get(order.id, ()), *bans.get(order.rule.id, ())]:
            overrides.sort(key=state.overrides.index)
            constraints = tuple(filter(None, (one.constraint() for one in _in_force(overrides))))
            one = Occurrence(order, _window(one, overrides), constraints)
        work[order.id] = one
    return work


def _in_force(overrides: list[events.Override]) -> Iterator[events.Override]:
    """An extension adds to the end that an earlier finish gave, so that end binds no longer."""
    for index, override in enumerate(overrides):
        is_extended = any(isinstance(later, events.Extend) for later in overrides[index:])
        if not (isinstance(override, events.Finish) and is_extended):
            yield override


def _window(work: Occurrence, overrides: Sequence[events.Override]) -> tuple[Week, Week] | None:
    """The newest that an operator gave; or else its own, stretched to hold a deferred start."""
    if given := [one for one in overrides if isinstance(one, events.Window)]:
        return given[-1].start, given[-1].end
    deferred = [one.start + (work.weeks - 1) for one in overrides if isinstance(one, events.Defer)]
    return work.window and (work.opens, max([work.closes, *deferred]))


def _that_matter(orders: Sequence[WorkOrder], start: Week) -> Iterator[WorkOrder]:
    """Of finished work only each task's last does, since gaps count from it."""
    finished = [order for order in orders if order.state == "finished"]
    last = {order.rule.id: order for order in sorted(finished, key=lambda order: order.span)}
    for order in sorted(orders, key=lambda order: (order.rule.id, order.cycle, order.id)):
        is_last = last.get(order.rule.id) is order and order.origin == "task"
        if (
            order.is_open
            or order.revocable_until
            or is_last
            or (order.state == "finished" and order.end >= start)
        ):
            yield order


def _output_before(state: State, start: Week) -> dict[str, float] | None:
    decision = state.memory.decision
    if decision is None or not (
        state.published and TRAITS[state.published.objective].commits_output
    ):
        return None
    return state.memory.output_before_mw if start == decision.week else decision.output_mw


def _first_start(work: Occurrence) -> Week:
    return min(work.opens, work.order.pin or work.opens)


def _first_end(work: Occurrence, start: Week) -> Week:
    asked = [one.starts_from for one in work.constraints if one.starts_from]
    return max(start, work.opens, *asked) + (work.weeks - 1)


def _end_of_tail(due: Sequence[Occurrence], start: Week, last_listed: Week) -> Week:
    """It also holds each outage where it is, which may be outside its window."""
    furthest = last_listed + LONGEST_TAIL_WEEKS
    ends = [max(min(work.closes, furthest), _first_end(work, start)) for work in due]
    return max([last_listed, *ends, *(work.order.end for work in due if work.order.is_placed)])


def _room_for_each_unit(
    due: Sequence[Occurrence], fixed: Sequence[Outage], start: Week, last: Week
) -> Week:
    """The last week needed for every unit's outages to follow one another."""
    weeks: dict[str, int] = defaultdict(int)
    for work in due:
        weeks[work.order.unit] += work.weeks
    busy_until = dict.fromkeys(weeks, start - 1)
    for outage in sorted(fixed, key=lambda outage: outage.start):
        if (until := busy_until.get(outage.unit)) and outage.start <= max(
            last, until + weeks[outage.unit]
        ):
            busy_until[outage.unit] = max(until, outage.end)
    return max((until + weeks[unit] for unit, until in busy_until.items()), default=start)


def _links(
    plant: Plant, work: Iterable[Occurrence], gaps: Mapping[str, tuple[int, int]]
) -> Iterator[Link]:
    orders: dict[str, list[WorkOrder]] = defaultdict(list)
    for order in sorted((one.order for one in work), key=in_sequence):
        if order.origin == "task" and order.state != "cancelled":
            orders[order.rule.id].append(order)
    tasks = {task.id: task for task in plant.maintenance}
    for task in tasks.values():
        for first, then in pairwise(orders[task.id]):
            least, most = task.gap_weeks or (0, None)
            # After a year that was skipped, the longest gap cannot be kept and is not asked for.
            most = most if then.cycle - first.cycle <= task.every_years else None
            if by_use := gaps.get(then.id):
                least, most = max(least, by_use[0]), min(most or by_use[1], by_use[1])
            yield Link("gap", first.id, then.id, least, most)
    for rule in plant.precedence:
        before, after = tasks[rule.first], tasks[rule.then]
        by_year = {_year(order): order for order in reversed(orders[after.id])}
        for year, first in {_year(order): order for order in reversed(orders[before.id])}.items():
            opens, closes = window_of(before, year)
            # A window that wraps the new year pairs with the other's window in either year.
            wraps_past = closes.year > year and window_of(after, year)[1] < opens
            if year + wraps_past in by_year:
                yield Link("precedence", first.id, by_year[year + wraps_past].id)


def _year(order: WorkOrder) -> int:
    return order.year if order.rule.due_after else order.cycle
