"""Solving so that published outages move as little as they can.

With no news they stay. Otherwise a move costs `move_cost`, and those within the notice weeks are
first held where they are. Only if that leaves harm are they released, and each of their moves is
kept only if undoing it brings harm back.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpc_gms.analysis.rules import violations
from mpc_gms.control.overrides import new_violations
from mpc_gms.control.problem import outages_of
from mpc_gms.control.terms import derived_move_cost
from mpc_gms.control.work import in_solver_order
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Plan, PlannedWeek
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import (
    beginning_from,
    capacity_with,
    fixed_at,
    overlaps,
    restricted,
    violation_of,
)
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

# Among plans that avoid the same harm, prefer to move what is not yet due.
NOTICE_MOVE_MULTIPLE = 3
NOTICEABLE_MW = 1e-4


class Harm(NamedTuple):
    """What alone justifies a move at short notice, worst first."""

    violation: float
    unserved_mw: float
    new_shortfall_mw: float


class CalmSearch:
    def __init__(self, horizon: Horizon, problem: Problem, published: Plan, search: Search) -> None:
        self._horizon, self._problem = horizon, problem
        self._published, self._search = published, search
        self._compile_seconds = 0.0
        keys = {outage.key for outage in published.outages}
        listed = np.array([work.key in keys for work in in_solver_order(horizon)], bool)
        self._booked = problem.published & listed
        self._due = self._booked & (problem.starts < horizon.terms.notice_weeks)
        self._elsewhere = np.arange(problem.week_count) != problem.starts[:, None]
        soon = np.arange(problem.week_count) < horizon.terms.notice_weeks
        self._moves = self._booked[:, None] & self._elsewhere
        self._notice_moves = self._moves & (self._due[:, None] | soon)
        was = {week.week: week for week in published.weeks}
        self._before = [was.get(week.week) for week in horizon.weeks]
        self._was_enough = np.array([bool(w and not w.reserve_shortfall_mw) for w in self._before])

    def held(self) -> Solution:
        """The best plan in which no published outage moves."""
        return self._solve(restricted(self._problem, self._moves))

    def run(self, has_news: bool) -> Solution:
        # Settling the running units first leaves a move no saving to claim but its own.
        held = self._solve(restricted(self._problem, self._moves), at_length=not has_news)
        if not has_news and not self._breaks_more(held):
            return held
        problem, terms = self._problem, self._horizon.terms
        # An outage that its own window or override has displaced has to move in any case.
        displaced = problem.work.start_breach[np.arange(len(problem.starts)), problem.starts] > 0
        forbidden = self._notice_moves & ~displaced[:, None]
        move_cost = terms.move_cost * self._moves
        problem = beginning_from(problem, held)
        solution = self._solve(restricted(problem, forbidden, move_cost))
        if not forbidden.any() or not (self._breaks_more(solution) or self._is_short(solution)):
            return solution
        dearer = NOTICE_MOVE_MULTIPLE * max(terms.move_cost, derived_move_cost(self._horizon.plant))
        priced = restricted(problem, np.zeros_like(forbidden), move_cost + dearer * forbidden)
        freer = self._solve(beginning_from(priced, solution))
        starts = self._without_needless_moves(freer.starts, forbidden)
        if not self._harm(starts) < self._harm(solution.starts):
            return solution
        if (starts != freer.starts).any():
            settled = self._solve(fixed_at(priced, starts, freer))
            return replace(settled, bound=freer.bound, listed_bound=freer.listed_bound)
        return freer

    def reason_to_move(self, solution: Solution) -> str:
        unmoved = np.where(self._problem.published, self._problem.starts, solution.starts)
        if overlaps(self._problem.work, unmoved):
            return "to make room for other work"
        before, after = self._harm(unmoved), self._harm(solution.starts)
        reasons = "to keep the rules", "to avoid unserved energy", "to avoid a reserve shortfall"
        eased = (why for why, old, new in zip(reasons, before, after, strict=True) if new < old)
        return next(eased, "to save more than the move costs")

    def _solve(self, problem: Problem, at_length: bool = True) -> Solution:
        search = self._search if at_length else replace(self._search, time_limit=None)
        solution = solve(problem, search)
        self._compile_seconds += solution.compile_seconds
        return replace(solution, compile_seconds=self._compile_seconds)

    def _breaks_more(self, solution: Solution) -> bool:
        if not solution.violation:
            return False
        found = violations(self._horizon, outages_of(self._horizon, solution))
        return bool(new_violations(self._published.violations, found))

    def _lacking_mw(self, starts: Ints) -> tuple[Floats, Floats]:
        """By week, the unserved demand and the new shortfall if all that is available ran."""
        demand = self._problem.demand
        available_mw = capacity_with(self._problem, starts).sum(axis=0)
        commits = self._problem.objective == "cost"
        load_mw = demand.mean_mw - demand.wind_mw if commits else demand.net_peak_mw
        unserved = np.maximum(load_mw - available_mw, 0)
        return unserved, np.maximum(demand.required_mw - available_mw, 0) * self._was_enough

    def _is_short(self, solution: Solution) -> bool:
        """Whether it is short where the published plan was not, or leaves more unserved."""
        unserved, shortfall = self._lacking_mw(solution.starts)
        known = [self._unserved_before(week) for week in self._before]
        return bool((shortfall > NOTICEABLE_MW).any() or (unserved - NOTICEABLE_MW > known).any())

    def _unserved_before(self, week: PlannedWeek | None) -> float:
        if week is None:
            return np.inf
        if self._problem.objective == "cost":
            return week.unserved_mw
        return max(week.net_peak_mw - week.available_mw, 0)

    def _harm(self, starts: Ints) -> Harm:
        unserved, shortfall = self._lacking_mw(starts)
        violation = violation_of(self._problem.work, starts)
        return Harm(round(violation, 6), round(unserved.sum(), 4), round(shortfall.sum(), 4))

    def _without_needless_moves(self, starts: Ints, at_short_notice: Flags) -> Ints:
        harm = self._harm(starts)
        for o in np.flatnonzero(at_short_notice[np.arange(len(starts)), starts]):
            undone = starts.copy()
            undone[o] = self._problem.starts[o]
            if not overlaps(self._problem.work, undone) and (less := self._harm(undone)) <= harm:
                starts, harm = undone, less
        return starts
