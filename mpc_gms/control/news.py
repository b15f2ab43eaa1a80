"""News: what differs between the state that the published plan answered and the present one."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar

from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.orders.states import order_named
from mpc_gms.control.overrides import lapsed
from mpc_gms.model.base import Frozen
from mpc_gms.model.days import describe_span
from mpc_gms.model.events import Override
from mpc_gms.model.forecast import ForecastRow
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import Known, State
from mpc_gms.model.weeks import Week

Item = TypeVar("Item", bound=Frozen)
# These keys of a plant change no plan, or are news of another kind.
_NO_EDIT = {"currency", "losses", "timezone", "forecast", "schedule", "readings", "line_outages"}
_REMARKS = {"id", "author", "reason", "order"}


@dataclass(frozen=True)
class News:
    """One change. It concerns its `tasks` and its `weeks`; an edit with neither concerns all."""

    kind: Literal["override", "outage", "order", "readings", "forecast", "plant"]
    text: str
    tasks: frozenset[str] = frozenset()
    weeks: frozenset[Week] = frozenset()
    override: Override | None = None  # if it is a new one


def news_of(state: State, horizon: Horizon) -> list[News]:
    """The most specific comes first. What has only run its course is no news."""
    news = list(_orders(state, horizon))
    if (before := state.answered) is None:
        return news
    return [
        *_overrides(state, before, horizon),
        *_outages(state, before, horizon.start),
        *news,
        *_readings(state, before, horizon),
        *_forecast(state, before, horizon),
        *_line_outages(before.plant, state.plant, horizon),
        *_edits(before.plant, state.plant),
    ]


def new_overrides(state: State) -> list[Override]:
    """Those that the published plan has not answered."""
    return _missing(state.overrides, state.answered.overrides if state.answered else ())


def _missing(items: Iterable[Item], others: Iterable[Item]) -> list[Item]:
    """Those that `others` lacks, whatever their ids and reasons."""

    def terms(item: Item) -> str:
        return item.model_dump_json(exclude=_REMARKS)

    items, others = tuple(items), tuple(others)
    if items == others:
        return []
    left, missing = Counter(map(terms, others)), []
    for item in items:
        left[key := terms(item)] -= 1
        if left[key] < 0:
            missing.append(item)
    return missing


def _overrides(state: State, before: Known, horizon: Horizon) -> Iterator[News]:
    fresh = [(one, one.in_words(), one) for one in reversed(new_overrides(state))]
    gone = [
        (one, f"it no longer holds that {one.in_words()}", None)
        for one in _missing(before.overrides, state.overrides)
        if not lapsed(state, one)
    ]
    starts = {outage.order: outage for outage in state.published.outages} if state.published else {}
    for override, text, new in (*fresh, *gone):
        setting, task = override.setting(), getattr(override, "task", None)
        weeks = setting.start.through(setting.end) if setting else []
        named = order_named(state.plant.name, override) or ""
        if outage := starts.get(named):
            weeks += outage.start.through(outage.end)
        if (work := horizon.work.get(named)) and work.order.is_placed:
            weeks += work.order.start.through(work.order.end)
        yield News("override", text, frozenset([task] if task else []), frozenset(weeks), new)


def _outages(state: State, before: Known, start: Week) -> Iterator[News]:
    now, was = ([o for o in one.forced_outages if o.end >= start - 1] for one in (state, before))
    fresh = [(one, one.in_words()) for one in reversed(_missing(now, was))]
    decision = state.memory.decision
    gone = [
        (one, f"it no longer holds that {one.in_words()}")
        for one in _missing(was, now)
        if not (decision and one.end < decision.week)
    ]
    for outage, text in (*fresh, *gone):
        yield News("outage", text, weeks=frozenset(outage.start.through(outage.end)))


def _line_outages(old: Plant, new: Plant, horizon: Horizon) -> Iterator[News]:
    for plant, other, words in ((new, old, ""), (old, new, "it no longer holds that ")):
        outages = tuple(_missing(plant.line_outages, other.line_outages))
        if not (outages and plant.network):
            continue
        names = plant.network.branch_names()
        for row, one in zip(plant.network.rows_of(outages), outages, strict=True):
            text = (
                f"{words}line {names[row]} is out for {describe_span(one.first_day, one.last_day)}"
            )
            first, last = Week.containing(one.first_day), Week.containing(one.last_day)
            if last >= horizon.start:
                yield News("outage", text, weeks=frozenset(first.through(last)))


def _orders(state: State, horizon: Horizon) -> Iterator[News]:
    """Work that people have booked, changed or cancelled since the plan was published."""
    if state.published is None:
        return
    published = {outage.order: outage for outage in state.published.outages}
    orders = {order.id: order for order in state.orders}
    for name in dict.fromkeys((*published, *horizon.work)):
        was, work = published.get(name), horizon.work.get(name)
        order = work.order if work else orders.get(name)
        if order is None or order.state == "proposed" or not (was or order.is_placed):
            continue
        weeks = set(was.start.through(was.end) if was else ())
        if order.state == "cancelled":
            text = f"{order.task} is cancelled: {order.history[-1].reason}" if was else ""
        elif was and (was.first_day, was.last_day, was.derate_mw) == (*order.span, order.derate_mw):
            text = ""
        elif was or order.end >= state.published.start:
            text = f"{order.task} is out for {describe_span(*order.span)}"
            weeks.update(order.start.through(order.end))
        else:
            text = ""
        if text:
            yield News("order", text, frozenset([order.task]), frozenset(weeks))


def _readings(state: State, before: Known, horizon: Horizon) -> Iterator[News]:
    if (state.readings, state.plant.readings) == (before.readings, before.plant.readings):
        return
    windows = {o.order: o.window for o in state.published.outages} if state.published else {}
    by_use = (work for work in horizon.work.values() if work.task.due_after and work.order.is_open)
    if tasks := {w.order.task for w in by_use if windows.get(w.id, w.window) != w.window}:
        yield News("readings", "new meter readings", frozenset(tasks))


def _forecast(state: State, before: Known, horizon: Horizon) -> Iterator[News]:
    pairs = (state.forecast, before.forecast), (state.plant.forecast, before.plant.forecast)
    # A row also stands in for its week of other years, and week 52 for week 53.
    numbers = {
        row.week if isinstance(row.week, int) else row.week.number
        for now, was in pairs
        if now is not was
        for row in _differing(now.rows, was.rows)
    }
    weeks = [w.week for w in horizon.weeks if {w.week.number, min(w.week.number, 52)} & numbers]
    if weeks:
        was, now = Outlook(before), Outlook(state)
        if changed := [week for week in weeks if was.forecast_for(week) != now.forecast_for(week)]:
            yield News("forecast", "a new forecast", weeks=frozenset(changed))


def _differing(rows: Iterable[ForecastRow], others: Iterable[ForecastRow]) -> list[ForecastRow]:
    left = {row.week: row for row in others}
    fresh = [row for row in rows if (was := left.pop(row.week, None)) is not row and was != row]
    return [*fresh, *left.values()]


def _edits(old: Plant, new: Plant) -> Iterator[News]:
    if old is new:
        return
    was, now = (
        {task.id: task.model_copy(update={"last_finished_day": None}) for task in plant.maintenance}
        for plant in (old, new)
    )
    tasks = {name for name in was.keys() | now.keys() if was.get(name) != now.get(name)}
    if tasks:
        yield News("plant", "the plant file changed", frozenset(tasks))
    units = [{unit.id: unit for unit in plant.equipment} for plant in (old, new)]
    keys = Plant.model_fields.keys() - _NO_EDIT - {"units", "maintenance"}
    if units[0] != units[1] or any(getattr(old, key) != getattr(new, key) for key in keys):
        yield News("plant", "the plant file changed")
