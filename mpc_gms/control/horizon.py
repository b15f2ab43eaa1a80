"""From the state to one planning problem: the weeks, the tail, and the work that falls in them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from mpc_gms.control.conditions import Outlook
from mpc_gms.control.ledger import Ledger
from mpc_gms.control.terms import terms_of
from mpc_gms.model.horizon import Horizon, Link, Occurrence
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Plant, Task
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week, span_in_year

# A window that stays open for longer than this after the horizon is planned as if it closed then.
LONGEST_TAIL_WEEKS = 104
MOST_TASKS_NAMED = 8


def build_horizon(state: State, start: Week, weeks: int | None = None) -> Horizon:
    plant, outlook, ledger = state.plant, Outlook(state), Ledger(state, start)
    wanted = weeks or plant.horizon_weeks
    listed = outlook.covered(start, wanted)
    last_listed = start + (listed - 1)
    booked = {outage.key for outage in state.published.outages} if state.published else set()
    due, later = [], []
    for task in ledger.tasks.values():
        for work in ledger.owed(task):
            opens = min(work.opens, work.pin or work.opens)
            if opens <= last_listed or work.key in booked:
                due.append(work)
            elif span_in_year(task.window, work.year)[0] > last_listed + LONGEST_TAIL_WEEKS:
                break
            else:
                later.append(work)
    last = _end_of_tail(due, start, last_listed)
    ahead = [replace(work, lookahead=True) for work in later if _needs_until(work, start) <= last]
    occurrences = (*due, *ahead)
    last = max(last, _room_for_each_unit(occurrences, ledger.begun, start))
    notes = []
    if presumed := [task.id for task in ledger.tasks.values() if ledger.presumed_done(task)]:
        names = in_brief(presumed, MOST_TASKS_NAMED)
        notes.append(
            f"Counted as done, as their windows opened before {start}: {names}. "
            "Give last_finished for any that is still owed."
        )
    if listed < wanted:
        notes.append(f"The plan ends with {last_listed}, as no forecast covers the week after.")
    output_mw = _output_before(state, start)
    initially_on = [unit.id for unit in plant.units if unit.initially_on]
    return Horizon(
        plant=plant,
        terms=terms_of(plant),
        weeks=outlook.conditions(start, last),
        listed=listed,
        tasks=ledger.tasks,
        occurrences=occurrences,
        begun=ledger.begun,
        links=tuple(_links(plant, ledger.tasks, [*ledger.begun, *occurrences])),
        running=frozenset(initially_on if output_mw is None else output_mw),
        output_mw=output_mw or {},
        notes=tuple(notes),
    )


def with_fixed(horizon: Horizon, outages: Sequence[Outage]) -> Horizon:
    """The listed weeks with these outages beyond reach, so that only output is left to choose."""
    return replace(
        horizon,
        weeks=horizon.weeks[: horizon.listed],
        occurrences=(),
        begun=(*horizon.begun, *outages),
        links=(),
    )


def _output_before(state: State, start: Week) -> dict[str, float] | None:
    decision = state.memory.decision
    if decision is None or not (
        state.published and state.published.objective in ("cost", "profit")
    ):
        return None
    return state.memory.output_before_mw if start == decision.week else decision.output_mw


def _first_end(work: Occurrence, start: Week) -> Week:
    return max(start, work.opens, work.pin or start, work.not_before or start) + (work.weeks - 1)


def _needs_until(work: Occurrence, start: Week) -> Week:
    return max(work.closes, _first_end(work, start))


def _end_of_tail(due: Sequence[Occurrence], start: Week, last_listed: Week) -> Week:
    furthest = last_listed + LONGEST_TAIL_WEEKS
    ends = (max(min(work.closes, furthest), _first_end(work, start)) for work in due)
    return max([last_listed, *ends])


def _room_for_each_unit(
    occurrences: Sequence[Occurrence], begun: Sequence[Outage], start: Week
) -> Week:
    """The last week needed for every unit's outages to follow one another."""
    busy_until: dict[str, Week] = defaultdict(lambda: start - 1)
    for outage in begun:
        busy_until[outage.unit] = max(busy_until[outage.unit], outage.end)
    for work in occurrences:
        busy_until[work.task.unit] += work.weeks
    return max((busy_until[work.task.unit] for work in occurrences), default=start)


def _links(
    plant: Plant, tasks: dict[str, Task], known: Sequence[Outage | Occurrence]
) -> Iterator[Link]:
    years: dict[str, list[int]] = defaultdict(list)
    for name, year in sorted(item.key for item in known):
        years[name].append(year)
    for task in tasks.values():
        least, most = task.gap_weeks or (0, None)
        for year, following in pairwise(years[task.id]):
            # After a year that was skipped, the longest gap cannot be kept and is not asked for.
            longest = most if following - year <= task.every_years else None
            yield Link("gap", (task.id, year), (task.id, following), least, longest)
    for rule in plant.precedence:
        first, then = tasks[rule.first], tasks[rule.then]
        for year in years[first.id]:
            opens, closes = span_in_year(first.window, year)
            # A window that wraps the new year pairs with the other's window in either year.
            wraps_past = closes.year > year and span_in_year(then.window, year)[1] < opens
            if year + wraps_past in years[then.id]:
                yield Link("precedence", (first.id, year), (then.id, year + wraps_past))
