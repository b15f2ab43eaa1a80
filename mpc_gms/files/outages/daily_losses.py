"""From losses of any length to whole days.

A day that a loss touches counts in full, at the most that the unit loses at any one time in it.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mpc_gms.files.clocks import DAY
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, ForcedOutage
from mpc_gms.model.plant import Unit

_LONGEST_REASON = 200
_MOST_REASONS = 20
_ROUNDING_MW = 1e-3
# With the ids of the messages that it comes from.
Listed = tuple[ForcedOutage, tuple[str, ...]]


class Loss(NamedTuple):
    """From `begins` up to `ends`, in seconds on the plant's clock: `toordinal() * DAY` + time."""

    begins: float
    ends: float
    mw: float
    reason: str
    message: str = ""

    @property
    def days(self) -> range:
        return range(int(self.begins // DAY), -int(-self.ends // DAY))


def separate_outages(unit: Unit, losses: list[Loss], *, add_up: bool) -> Iterator[Listed]:
    """Each message's outage on its own, so that a later list can revise it and leave the others.

    Only derates that share a day are combined, since a plan would add them up for all of it.
    """
    full: dict[object, list[Loss]] = defaultdict(list)
    derates = []
    for loss in sorted(losses):
        if loss.mw > unit.max_mw - _ROUNDING_MW:
            full[loss.message or loss.days].append(loss)
        else:
            derates.append(loss)
    for group in (*full.values(), *_sharing_days(derates)):
        yield from daily_outages(unit, group, add_up=add_up)


def _sharing_days(losses: list[Loss]) -> list[list[Loss]]:
    """`losses` are in order of time. One message's rows stay together where they touch."""
    groups: list[list[Loss]] = []
    stop = 0
    for loss in losses:
        goes_on = groups and loss.message and loss.message == groups[-1][-1].message
        if loss.days.start >= stop + bool(goes_on):
            groups.append([])
        groups[-1].append(loss)
        stop = max(stop, loss.days.stop)
    return groups


def daily_outages(unit: Unit, losses: list[Loss], *, add_up: bool) -> Iterator[Listed]:
    """One outage for each run of days with the same loss, whatever the order of the rows."""
    # Nothing changes between these days, so the work does not grow with the losses' lengths.
    parts = {(part.days, part.mw) for part in (_summed(losses) if add_up else losses)}
    spans = {loss.days for loss in losses} | {days for days, _ in parts}
    edges = sorted({day for days in spans for day in (days.start, days.stop)})

    def between_edges(days: range) -> slice:
        return slice(bisect_left(edges, days.start), bisect_left(edges, days.stop))

    worst = np.zeros(len(edges))
    for days, lost_mw in parts:
        mw = unit.max_mw if lost_mw > unit.max_mw - _ROUNDING_MW else round(lost_mw, 6)
        worst[between_edges(days)] = np.maximum(worst[between_edges(days)], mw)
    firsts = np.flatnonzero(np.diff(worst, prepend=-1))
    run_of = np.searchsorted(firsts, np.arange(len(edges)), "right") - 1
    reasons: dict[int, set[str]] = defaultdict(set)
    messages: dict[int, set[str]] = defaultdict(set)
    said = {
        (loss.reason, loss.message, loss.days) for loss in losses if loss.reason or loss.message
    }
    for reason, message, days in sorted(said, key=lambda one: one[0]):
        span = between_edges(days)
        for run in range(run_of[span.start], run_of[span.stop - 1] + 1):
            if reason and len(reasons[run]) < _MOST_REASONS:
                reasons[run].add(reason)
            if message:
                messages[run].add(message)
    for run, (first, stop) in enumerate(pairwise(firsts.tolist())):
        mw = float(worst[first])
        for first_day, last_day in _within_the_limit(edges[first], edges[stop]) if mw else ():
            outage = ForcedOutage(
                unit=unit.id,
                first_day=first_day,
                last_day=last_day,
                derate_mw=mw if mw < unit.max_mw else None,
                reason=_in_words(reasons[run]),
            )
            yield outage, tuple(sorted(messages[run]))


def _summed(losses: list[Loss]) -> Iterator[Loss]:
    changes: dict[float, float] = defaultdict(float)
    # A message that states a stretch of time again does not lose twice in it.
    stated = {
        (one.message, one[:2]) if one.message else n: one for n, one in enumerate(sorted(losses))
    }
    for loss in stated.values():
        changes[loss.begins] += loss.mw
        changes[loss.ends] -= loss.mw
    mw = 0.0
    for begins, ends in pairwise(sorted(changes)):
        mw += changes[begins]
        if mw > _ROUNDING_MW / 2:
            yield Loss(begins, ends, mw, "")


def _within_the_limit(first: int, stop: int) -> Iterator[tuple[date, date]]:
    while first < stop:
        following = min(first - (first - 1) % 7 + 7 * LONGEST_FORCED_WEEKS, stop)
        yield date.fromordinal(first), date.fromordinal(following - 1)
        first = following


def _in_words(reasons: Iterable[str]) -> str:
    text = " ".join("; ".join(sorted(reasons)).split())
    return "".join(filter(str.isprintable, text[:_LONGEST_REASON]))
