"""The load that a choice of starts strands, beyond what is stranded wherever that work goes."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from mpc_gms.analysis.grid.weeks import GridWeeks, WorstDay
from mpc_gms.control.compile.work import in_solver_order
from mpc_gms.model.horizon import Horizon
from mpc_gms.solver.problem import Flags, Floats, Ints


class StrandedLoad:
    """By the checker's own test, day by day. To strand what an average outage takes weighs 1."""

    def __init__(self, horizon: Horizon) -> None:
        self.weeks, self._work = GridWeeks(horizon), in_solver_order(horizon)
        self.free_mw = self.weeks.left_mw(horizon.fixed)  # [u, t, weekday] with no work placed
        self.unit = [self.weeks.row[work.order.unit] for work in self._work]
        self.lost_mw = np.array([work.order.derate_mw or np.inf for work in self._work], float)
        sizes_mw = np.array([unit.max_mw for unit in horizon.plant.equipment], float)[self.unit]
        self.weight = len(self._work) / (float(np.minimum(sizes_mw, self.lost_mw).sum()) or 1)
        self._floors: dict[int, float] = {}
        self._kept: tuple[bytes, list[tuple[int, WorstDay, float]]] | None = None

    def floor_mw(self, t: int) -> float:
        """What the week strands with none of this work in it."""
        if t not in self._floors:
            worst = self.weeks.worst_day(t, self.free_mw[:, t])
            self._floors[t] = worst.stranding.mw if worst else 0
        return self._floors[t]

    def failures(self, starts: Ints) -> list[tuple[int, WorstDay, float]]:
        """Each week that strands more than its floor, with its worst day and the MW more."""
        if self._kept is None or self._kept[0] != starts.tobytes():
            left_mw = self._left_mw(starts)
            weeks = np.flatnonzero((left_mw != self.free_mw).any(axis=(0, 2))).tolist()
            found = [
                (t, worst, more_mw)
                for t in weeks
                if (worst := self.weeks.worst_day(t, left_mw[:, t]))
                if (more_mw := self._more_mw(t, worst))
            ]
            self._kept = starts.tobytes(), found
        return self._kept[1]

    def broken(self, starts: Ints) -> float:
        return self.weight * sum(more_mw for *_, more_mw in self.failures(starts))

    def under_way(self, starts: Ints) -> Flags:
        """[o, t]"""
        stage = np.arange(len(self.weeks.peak_mw)) - starts[:, None]
        return np.asarray((stage >= 0) & (stage < [[work.weeks] for work in self._work]))

    def in_breach(self, starts: Ints) -> Flags:
        """The outages in those weeks whose units could have helped."""
        found, buses = np.zeros(len(starts), bool), self.weeks.bus[self.unit]
        is_out = self.under_way(starts)
        for t, worst, _ in self.failures(starts):
            found |= is_out[:, t] & (worst.stranding.shedding.price[buses] > 0)
        return found

    def added(self, starts: Ints, o: int, tried: Iterable[int]) -> list[float]:
        """The weight that outage `o` adds from each of these starts. The others stay."""
        left_mw, work = self._left_mw(starts, without=o), self._work[o]

        @cache
        def more_mw(t: int, first_day: int = 0, end_day: int = 0) -> float:
            week_mw = left_mw[:, t].copy()
            week_mw[self.unit[o], first_day:end_day] -= self.lost_mw[o]
            return self._more_mw(t, self.weeks.worst_day(t, week_mw))

        first, end = work.weekday, work.weekday + work.order.days
        days = [(max(first - 7 * k, 0), min(end - 7 * k, 7)) for k in range(work.weeks)]
        return [
            self.weight * sum(more_mw(t, *own) - more_mw(t) for t, own in enumerate(days, start))
            for start in tried
        ]

    def _more_mw(self, t: int, worst: WorstDay | None) -> float:
        return max(worst.stranding.mw - self.floor_mw(t), 0) if worst else 0

    def _left_mw(self, starts: Ints, without: int | None = None) -> Floats:
        left_mw = self.free_mw.reshape(len(self.free_mw), -1).copy()
        for o, (work, start) in enumerate(zip(self._work, starts.tolist(), strict=True)):
            if o != without:
                first = 7 * start + work.weekday
                left_mw[self.unit[o], first : first + work.order.days] -= self.lost_mw[o]
        return left_mw.clip(0).reshape(self.free_mw.shape)
