"""From losses of any length to whole weeks.

A weekly plan cannot say which hours are safe, so a week that a loss touches counts in full, at the
most that the unit loses at any one time in it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from mpc_gms.files.clocks import DAY
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, ForcedOutage
from mpc_gms.model.plant import Unit
from mpc_gms.model.weeks import Week

_LONGEST_REASON = 200
_ROUNDING_MW = 1e-3


class Loss(NamedTuple):
    """From `begins` up to `ends`, in seconds on the plant's clock: `toordinal() * DAY` + time."""

    begins: float
    ends: float
    mw: float
    reason: str

    @property
    def weeks(self) -> range:
        return _weeks(self.begins, self.ends)


def _weeks(begins: float, ends: float) -> range:
    return range(int((begins - DAY) // (7 * DAY)), -int((DAY - ends) // (7 * DAY)))


def weekly_outages(unit: Unit, losses: list[Loss], *, add_up: bool) -> Iterator[ForcedOutage]:
    """One outage for each run of weeks with the same loss, whatever the order of the rows."""
    worst: dict[int, float] = {}
    for begins, ends, mw in _summed(losses) if add_up else (loss[:3] for loss in losses):
        capped = unit.max_mw if mw > unit.max_mw - _ROUNDING_MW else round(mw, 6)
        for week in _weeks(begins, ends):
            worst[week] = max(worst.get(week, 0), capped)
    reasons: dict[int, set[str]] = defaultdict(set)
    for loss in losses:
        for week in loss.weeks:
            reasons[week].add(loss.reason)
    for run in _runs(worst):
        mw = worst[run[0]]
        yield ForcedOutage(
            unit=unit.id,
            start=Week(run[0]),
            weeks=len(run),
            derate_mw=mw if mw < unit.max_mw else None,
            reason=_in_words(reason for week in run for reason in reasons[week]),
        )


def _summed(losses: list[Loss]) -> Iterator[tuple[float, float, float]]:
    changes: dict[float, float] = defaultdict(float)
    for loss in sorted(losses):
        changes[loss.begins] += loss.mw
        changes[loss.ends] -= loss.mw
    mw = 0.0
    for begins, ends in pairwise(sorted(changes)):
        mw += changes[begins]
        if mw > _ROUNDING_MW / 2:
            yield begins, ends, mw


def _runs(worst: dict[int, float]) -> list[list[int]]:
    runs: list[list[int]] = []
    for week in sorted(worst):
        if worst.get(week - 1) == worst[week] and len(runs[-1]) < LONGEST_FORCED_WEEKS:
            runs[-1].append(week)
        else:
            runs.append([week])
    return runs


def _in_words(reasons: Iterable[str]) -> str:
    text = " ".join("; ".join(sorted(set(reasons) - {""})).split())
    return "".join(filter(str.isprintable, text[:_LONGEST_REASON]))
