"""Feasibility cuts (Benders, 1962) on the capacity in service at each bus.

The prices of a day that fails say how much each bus's capacity is worth to the lines. They bound
the load shed on every day with the same branches out, whatever its peak. So they make one more
weekly limit, which any solver keeps as it keeps the crew's.

Such a cut forbids all shedding, but what a short fleet sheds is not stranded. A week in which that
matters gets weaker cuts of its own, which leave both ways open (Balas, 1979).
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mpc_gms.analysis.grid.weeks import WorstDay
from mpc_gms.control.grid.stranding import StrandedLoad
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem

SLACK_MW = 2e-5
# With no more outages than this, the weaker cuts can settle every week.
FEW_OUTAGES = 12


class Cuts:
    """The cuts found so far for one horizon."""

    def __init__(self, stranded: StrandedLoad) -> None:
        self._stranded, self._weeks = stranded, stranded.weeks
        count = len(self._weeks.peak_mw)
        self._use_mw = np.zeros((0, len(stranded.unit)))  # [cut, o]
        self._limit_mw = np.zeros((0, count))  # [cut, t]
        self.prices = np.zeros((0, count))  # of the last search, to begin the next from
        self.accepted_mw = np.zeros(count)  # [t] what may be stranded beyond the week's floor
        free_mw = stranded.free_mw.reshape(len(stranded.free_mw), -1)
        self._capacity_mw = self._weeks.usable_mw(free_mw)  # [u, day]
        working_mw = free_mw[stranded.unit] - stranded.lost_mw[:, None]
        working_mw = self._weeks.usable_mw(working_mw, stranded.unit)
        self._lost_mw = self._capacity_mw[stranded.unit] - working_mw  # [o, day]
        self._load_mw = np.array([self._weeks.grid.circuit.load_mw(p) for p in self._weeks.peak_mw])
        self._spare_mw = self._capacity_mw.sum(axis=0) - self._load_mw.sum(axis=1).repeat(7)
        self._may_be_short = _by_week(self._spare_mw) < 0

    def added_to(self, problem: Problem) -> Problem:
        work, cuts, prices = problem.work, len(self._use_mw), problem.prices
        cut, o = np.nonzero(self._use_mw)
        user = np.r_[np.repeat(np.arange(len(work.unit)), np.diff(work.first_use)), o]
        stages = np.arange(work.use.shape[1]) < work.weeks[o, None]
        order = np.argsort(user, kind="stable")
        work = work._replace(
            limit=np.vstack([work.limit, self._limit_mw + self.accepted_mw]),
            limit_weight=np.r_[work.limit_weight, np.full(cuts, self._stranded.weight)],
            first_use=np.searchsorted(user[order], np.arange(len(work.unit) + 1)),
            use_limit=np.r_[work.use_limit, len(work.limit) + cut][order],
            use=np.vstack([work.use, self._use_mw[cut, o, None] * stages])[order],
        )
        if prices:
            known = np.pad(self.prices, [(0, cuts - len(self.prices)), (0, 0)])
            prices = prices._replace(limit=np.vstack([prices.limit, known]))
        names = *problem.limit_names, *(f"network {cut}" for cut in range(cuts))
        return replace(problem, work=work, prices=prices, limit_names=names)

    def add_violated(self, starts: Ints) -> bool:
        """Whether it added a cut. Each slows a search, so a week that one explains adds none."""
        is_out, known = self._stranded.under_way(starts), len(self._use_mw)
        for t, worst, more_mw in sorted(self._stranded.failures(starts), key=lambda f: -f[2]):
            seen_mw = (self._use_mw @ is_out[:, t] - self._limit_mw[:, t]).max(initial=0)
            if more_mw <= self.accepted_mw[t] or seen_mw >= (more_mw + self.accepted_mw[t]) / 2:
                continue
            if self._may_be_short[t]:
                use_mw, limit_mw = self._either_way(t, worst, is_out[:, t], more_mw)
            else:
                use_mw, limit_mw = self._no_shedding(t, worst)
            if use_mw @ is_out[:, t] - limit_mw[t] > seen_mw + SLACK_MW:
                self._use_mw = np.vstack([self._use_mw, use_mw])
                self._limit_mw = np.vstack([self._limit_mw, limit_mw])
        return len(self._use_mw) > known

    def broken_weeks(self, starts: Ints) -> Flags:
        return self._excess_mw(starts) > self.accepted_mw + SLACK_MW

    def accept(self, starts: Ints) -> None:
        """Let the weeks whose cuts these starts break strand what they now do."""
        stranded_mw = self._excess_mw(starts)
        for t, _, more_mw in self._stranded.failures(starts):
            stranded_mw[t] = max(stranded_mw[t], more_mw)
        self.accepted_mw = np.where(self.broken_weeks(starts), stranded_mw, self.accepted_mw)

    def relax(self, starts: Ints) -> bool:
        """Whether it lifted cuts that may have barred a better plan than this one."""
        is_out = self._stranded.under_way(starts)
        lost_mw = (self._lost_mw * is_out.repeat(7, axis=1)).sum(axis=0)
        is_short = _by_week(self._spare_mw - lost_mw) < 0
        if len(starts) > FEW_OUTAGES:
            weeks = is_short & self.broken_weeks(starts)
        elif is_short.any() or self._stranded.failures(starts):
            weeks = _by_week(self._spare_mw - self._lost_mw.sum(axis=0)) < 0
        else:
            return False
        weeks &= ~self._may_be_short & np.isfinite(self._limit_mw).any(axis=0)
        self._may_be_short |= weeks
        self._limit_mw = np.where(weeks, np.inf, self._limit_mw)
        return bool(weeks.any())

    def _excess_mw(self, starts: Ints) -> Floats:
        """[t] over the cut that is broken most."""
        used_mw = self._use_mw @ self._stranded.under_way(starts)
        return np.asarray((used_mw - self._limit_mw).max(axis=0, initial=0))

    def _no_shedding(self, t: int, worst: WorstDay) -> tuple[Floats, Floats]:
        """What each outage uses of the cut, and each week's limit."""
        weeks, day, lost_mw = self._weeks, 7 * t + worst.weekday, self._lost_mw
        shedding = worst.stranding.shedding
        bus_price = shedding.price.clip(0)[weeks.bus]
        use_mw = bus_price[self._stranded.unit] * lost_mw[:, day]
        shed_mw = shedding.at_least_mw(self._load_mw).repeat(7) - bus_price @ self._capacity_mw
        # It holds where the same branches are out, and no outage takes less than it does here.
        holds = np.array([out == weeks.branches_out[day] for out in weeks.branches_out])
        holds &= (lost_mw >= lost_mw[:, [day]] - SLACK_MW)[use_mw > 0].all(axis=0)
        room_mw = _by_week(np.where(holds, self._floor_mw - shed_mw, np.inf)).clip(0)
        can_bind = (room_mw < use_mw.sum()) & ~self._may_be_short
        return use_mw, np.where(can_bind, room_mw + SLACK_MW, np.inf)

    def _either_way(
        self, t: int, worst: WorstDay, is_out: Flags, more_mw: float
    ) -> tuple[Floats, Floats]:
        """Outages must leave or enter the week, until it sheds nothing or only what it lacks."""
        day, price = 7 * t + worst.weekday, worst.stranding.shedding.price
        lost_mw = self._lost_mw[:, day]
        sheds_mw = price.clip(0)[self._weeks.bus[self._stranded.unit]] * lost_mw
        spare_mw = self._spare_mw[day] - lost_mw @ is_out
        to_no_shedding = sheds_mw * is_out / (more_mw + max(-spare_mw, 0))
        sign = np.where(is_out, 1, -1)
        to_no_more = sign * (sheds_mw - lost_mw) / (more_mw + max(spare_mw, 0))
        use_mw = sign * more_mw * np.maximum(to_no_shedding, to_no_more).clip(max=1)
        limit_mw = np.full(len(self._load_mw), np.inf)
        limit_mw[t] = max(use_mw @ is_out - more_mw, 0) + SLACK_MW
        return use_mw, limit_mw

    @cached_property
    def _floor_mw(self) -> Floats:
        """[day]"""
        return np.repeat([self._stranded.floor_mw(t) for t in range(len(self._load_mw))], 7)


def _by_week(daily_mw: Floats) -> Floats:
    """The least of its days."""
    return np.asarray(daily_mw.reshape(-1, 7).min(axis=1))
