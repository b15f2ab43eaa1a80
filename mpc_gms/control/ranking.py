"""The one order of plans: broken rules, then harm, then moves inside notice, then value.

The search, the choice to move and the explanations all use it. The expected cost holds the harm
that trips may do, so there a move inside notice has a price instead of a rank.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mpc_gms.control.compile.terms import derived_move_cost
from mpc_gms.control.compile.work import in_solver_order, room_by_day
from mpc_gms.control.grid.stranding import StrandedLoad
from mpc_gms.model.horizon import Horizon
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem
from mpc_gms.solver.schedules import (
    TOLERANCE,
    capacity_during_work,
    missed_links,
    violation_of,
    weeks_of_work,
)

_DIGITS = 5
# Among plans that avoid the same harm, prefer to move what is not yet due.
NOTICE_MOVE_MULTIPLE = 3
# Where harm is priced, a repair's estimate counts as certain. In studies, moves at short notice
# that promised less than this lost on average.
PRICED_NOTICE_MOVE_MULTIPLE = 10


class Rank(NamedTuple):
    """Less is better, and each figure counts only where those before it are equal."""

    broken: float  # the weight of the rules broken
    unserved_mw: float  # summed over the weeks, with every available unit running
    shortfall_mw: float
    short_notice: float = 0  # outages moved out of the notice weeks, and put into them
    value: float = 0  # with move costs

    @property
    def need(self) -> tuple[float, float, float]:
        """The part that alone justifies a move at short notice."""
        return self.broken, self.unserved_mw, self.shortfall_mw


@dataclass
class _Totals:
    starts: Ints
    out_mw: Floats
    excess: Floats | None = None


class Ranking:
    """Ranks choices of starts. Where people are booked already, new work too needs notice."""

    def __init__(self, horizon: Horizon, problem: Problem, *, has_bookings: bool = True) -> None:
        self._horizon, self._problem = horizon, problem
        self._work = in_solver_order(horizon)
        self._kept: _Totals | None = None
        orders = [work.order for work in self._work]
        self.placed: Flags = np.array([order.is_placed for order in orders], bool)
        self.new: Flags = ~self.placed & np.array([not w.lookahead for w in self._work], bool)
        starts = [order.start - horizon.start if order.is_placed else -1 for order in orders]
        self.before: Ints = np.array(starts, np.int64)
        weeks = np.arange(problem.week_count)
        self.soon: Flags = weeks < horizon.terms.notice_weeks
        self.moves: Flags = self.placed[:, None] & (weeks != self.before[:, None])
        leaves = (self.before >= 0) & (self.before < horizon.terms.notice_weeks)
        enters = (self.moves | (self.new & has_bookings)[:, None]) & self.soon
        self.short_notice: Floats = 1.0 * enters + (self.moves & leaves[:, None])
        self.prices_harm = problem.hourly is not None
        demand, fleet = problem.demand, problem.fleet
        load_mw = (
            demand.mean_mw - demand.wind_mw if problem.objective == "cost" else demand.net_peak_mw
        )
        # A reserve that costs nothing to miss is not worth a move.
        is_free = problem.objective == "cost" and demand.shortfall_price <= 0
        required_mw = np.maximum(demand.required_mw, demand.net_peak_mw) * (not is_free)
        self.lost_mw = fleet.capacity_mw[problem.work.unit] - capacity_during_work(problem)
        self._spare_mw = fleet.capacity_mw.sum(axis=0) - np.array([load_mw, required_mw])
        self.stranded = StrandedLoad(horizon) if horizon.plant.network and self._work else None

    def of(self, starts: Ints, value: float = 0) -> Rank:
        """`value` leaves out move costs."""
        chosen = np.arange(len(starts)), starts
        value += self._horizon.terms.move_cost * int(self.moves[chosen].sum())
        unserved_mw, shortfall_mw = self.lacking_mw(starts).sum(axis=1).round(_DIGITS).tolist()
        stranded = self.stranded.broken(starts) if self.stranded else 0
        broken = round(self._broken(starts) + stranded, _DIGITS)
        sudden = float(self.short_notice[chosen].sum())
        if self.prices_harm:
            value, sudden = value + self.notice_cost * sudden, 0
        return Rank(broken, unserved_mw, shortfall_mw, sudden, value)

    @cached_property
    def notice_cost(self) -> float:
        """What leaving or entering the notice weeks adds to a move's cost."""
        usual = derived_move_cost(self._horizon.plant)
        multiple = PRICED_NOTICE_MOVE_MULTIPLE if self.prices_harm else NOTICE_MOVE_MULTIPLE
        return multiple * max(self._horizon.terms.move_cost, usual)

    def margin_mw(self, starts: Ints) -> Floats:
        """[t] the capacity over the load."""
        return np.asarray(self._spare_mw[0] - self._totals(starts).out_mw)

    def lacking_mw(self, starts: Ints) -> Floats:
        """[2, t] the demand that goes unserved, and the reserve's shortfall."""
        return np.asarray(np.maximum(self._totals(starts).out_mw - self._spare_mw, 0))

    def by_start(self, starts: Ints, o: int, tested: Sequence[int] | None = None) -> Floats:
        """[4, t] what outage `o` adds to a rank's first four figures, from each of its starts.

        The others stay where they are. An impossible start breaks infinitely much. The network
        is slow to test, so a caller may have it count only at its own start and the `tested` ones.
        """
        work, count, weeks = self._problem.work, self._problem.week_count, self._work[o].weeks
        broken = work.start_breach[o] + self._over_limits(starts, o)
        for link in range(work.first_link[o], work.first_link[o + 1]):
            apart = starts[work.link_other[link]] - np.arange(count)
            broken += np.maximum(
                np.maximum(work.link_least[link] - apart, apart - work.link_most[link]), 0
            )
        for other in range(*work.first_of_unit[work.unit[o] :][:2]):
            if other != o:
                broken[max(starts[other] - weeks + 1, 0) : starts[other] + work.weeks[other]] = (
                    np.inf
                )
        if self.stranded:
            asked = range(count) if tested is None else {int(starts[o]), *tested}
            possible = [t for t in asked if 0 <= t < count and np.isfinite(broken[t])]
            broken[possible] += self.stranded.added(starts, o, possible)
        own = (np.arange(count) >= starts[o]) & (np.arange(count) < starts[o] + weeks)
        over_mw = self._totals(starts).out_mw - self.lost_mw[o] * own - self._spare_mw
        added_mw = np.maximum(over_mw + self.lost_mw[o], 0) - np.maximum(over_mw, 0)
        harm = over_weeks(added_mw, weeks)
        return np.vstack([broken, harm, self.short_notice[o]]).round(_DIGITS)

    def in_breach(self, starts: Ints) -> Flags:
        """The outages that have a part in a broken rule."""
        work, everyone = self._problem.work, np.arange(len(starts))
        found = self.stranded.in_breach(starts) if self.stranded else np.zeros(len(starts), bool)
        if not violation_of(work, starts):
            return found
        o, r, day, _ = self._daily_uses
        found |= work.start_breach[everyone, starts] > 0
        found[o[self._excess(starts)[r, 7 * starts[o] + day] > TOLERANCE]] = True
        found[np.repeat(everyone, np.diff(work.first_link))[missed_links(work, starts) > 0]] = True
        return found

    def _totals(self, starts: Ints) -> _Totals:
        """Kept for the last starts, since each outage is then tried against the same others."""
        if self._kept is None or not np.array_equal(self._kept.starts, starts):
            o, t = weeks_of_work(self._problem.work.weeks, starts)
            out_mw = np.bincount(t, self.lost_mw[o, t], self._problem.week_count).astype(float)
            self._kept = _Totals(starts.copy(), out_mw)
        return self._kept

    def _excess(self, starts: Ints) -> Floats:
        """[r, day] what is used beyond each limit; negative where there is room."""
        totals = self._totals(starts)
        if totals.excess is None:
            o, r, day, amount = self._daily_uses
            used = np.bincount(
                r * self._room.shape[1] + 7 * starts[o] + day, amount, self._room.size
            )
            totals.excess = used.reshape(self._room.shape) - self._room
        return totals.excess

    def _broken(self, starts: Ints) -> float:
        """As the search weighs it, except that limits are broken only on the days that clash."""
        work = self._problem.work
        if not violation_of(work, starts):
            return 0
        excess = np.maximum(self._excess(starts), 0).sum(axis=1) / 7
        own = work.start_breach[np.arange(len(starts)), starts].sum()
        return float(own + missed_links(work, starts).sum() / 2 + work.limit_weight @ excess)

    def _over_limits(self, starts: Ints, o: int) -> Floats:
        work, count, days = self._problem.work, self._problem.week_count, self._days(o)
        uses = np.arange(work.first_use[o], work.first_use[o + 1])
        limits, use = work.use_limit[uses], work.use[uses][:, days // 7]
        over = self._excess(starts)[limits]
        over[:, 7 * starts[o] + days] -= use
        over = over[:, np.minimum(7 * np.arange(count)[:, None] + days, 7 * count - 1)]
        added = np.maximum(over + use[:, None], 0) - np.maximum(over, 0)
        return np.asarray(work.limit_weight[limits] @ added.sum(axis=2) / 7)

    def _days(self, o: int) -> Ints:
        """Counted from the Monday of its first week."""
        return self._work[o].weekday + np.arange(self._work[o].order.days)

    @cached_property
    def _room(self) -> Floats:
        return room_by_day(self._horizon)

    @cached_property
    def _daily_uses(self) -> tuple[Ints, Ints, Ints, Floats]:
        """For each day of each use: the occurrence, the limit, the day and the amount."""
        work = self._problem.work
        user = np.repeat(np.arange(len(self._work)), np.diff(work.first_use))
        first, days = np.array([(w.weekday, w.order.days) for w in self._work], np.int64).T
        use, day = weeks_of_work(days[user], first[user])
        return user[use], work.use_limit[use], day, work.use[use, day // 7]


def over_weeks(weekly: Floats, weeks: int) -> Floats:
    """For each start, the sum over so many weeks from it."""
    padded = np.pad(weekly, [(0, 0)] * (weekly.ndim - 1) + [(0, weeks - 1)])
    return np.asarray(sliding_window_view(padded, weeks, axis=-1).sum(axis=-1))
