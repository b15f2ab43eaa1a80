"""A search that strands no load: solve, test each week, add cuts, and solve again from there."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from time import perf_counter

import numpy as np

from mpc_gms.control.grid.cuts import FEW_OUTAGES, Cuts
from mpc_gms.control.grid.stranding import StrandedLoad
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.schedules import beginning_from, violation_of
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solve import solve

# Brief searches find most of the cuts before a first plan's long one.
SCOUTS, SCOUT_EFFORT = 2, 0.04
# A search that cannot keep its cuts is slow. After so many, few more are made.
MOST_REPAIRS, MOST_FAILURES, LAST_REPAIRS = 30, 2, 3
THOROUGH = 4  # times a repair's work, where that is little and the best plan is within reach
ROUNDING_MW = 2e-4  # of the figures in a plan
SHARE_OF_TIME = 0.8  # of what the scouts leave of a limit; the rest is for repairs


class CutSearch:
    """It keeps its cuts, for problems that differ only in their starts' costs and their limits."""

    def __init__(self, stranded: StrandedLoad) -> None:
        self._stranded, self._cuts = stranded, Cuts(stranded)
        self._published_mw = np.zeros(len(stranded.weeks.peak_mw))
        self._compile_seconds = 0.0

    def tolerate(self, stranded_mw: Mapping[int, float]) -> None:
        """By week, what the published plan strands. Unless a solve can end it all, that may stay.

        Nearly every outage has some small part in it, so to lessen it a search would move them all.
        """
        for t in stranded_mw.keys() & range(len(self._published_mw)):
            more_mw = stranded_mw[t] - self._stranded.floor_mw(t)
            self._published_mw[t] = more_mw + ROUNDING_MW if more_mw > 0 else 0

    def solve(self, problem: Problem, search: Search) -> Solution:
        """The solution's violation counts the load that is really stranded."""
        movable = np.isfinite(problem.work.start_cost).sum(axis=1) > 1
        if not movable.any():
            return self._judged(problem, solve(problem, search))
        began, self._compile_seconds = perf_counter(), 0
        self._cuts.accepted_mw = 0 * self._published_mw
        brief = replace(search, time_limit=None, on_progress=_of_compiling(search))
        if problem.published.any():
            self._cuts.add_violated(problem.starts)
        else:
            self._scout(problem, replace(brief, solver="swarm"), search.time_limit)
        if len(movable) <= FEW_OUTAGES and search.solver == "swarm":
            brief = replace(brief, effort=THOROUGH * search.effort)
        if limit := search.time_limit:
            left = limit - (perf_counter() - began - self._compile_seconds)
            search = replace(search, time_limit=max(left, limit / 2) * SHARE_OF_TIME)
            if search.solver != "swarm":  # no other is brief for beginning from a plan
                brief = replace(brief, time_limit=limit / 4)
        if self._published_mw.any():
            can_change = self._stranded.under_way(problem.starts)[movable].any(axis=0)
            if all(can_change[t] for t, *_ in self._stranded.failures(problem.starts)):
                best = self._repaired(problem, brief, brief, gives_up=True)
                if not self._stranded.failures(best.starts):
                    return best
            self._cuts.accepted_mw = self._published_mw
        return self._repaired(problem, search, brief)

    def limited(self, problem: Problem) -> Problem:
        """As the solvers see it, with the cuts so far among its limits."""
        return self._cuts.added_to(problem)

    def _scout(self, problem: Problem, search: Search, time_limit: float | None) -> None:
        brief = replace(search, effort=SCOUT_EFFORT * min(search.effort, 1))
        began = perf_counter()
        for _ in range(SCOUTS):
            found = self._solved(problem, brief)
            seconds = perf_counter() - began - self._compile_seconds
            if not self._cuts.add_violated(found.starts) or seconds > (time_limit or np.inf) / 4:
                return

    def _repaired(
        self, problem: Problem, search: Search, brief: Search, gives_up: bool = False
    ) -> Solution:
        """The best of one search, and of the brief ones that follow it while cuts are found."""
        found, cuts, failures, left = [self._solved(problem, search)], self._cuts, 0, MOST_REPAIRS
        while left and not (search.stop and search.stop.is_set()):
            last, left = found[-1], left - 1
            is_relaxed = False
            if len(last.starts) > FEW_OUTAGES and cuts.broken_weeks(last.starts).any():
                is_relaxed = cuts.relax(last.starts)
                failures += not is_relaxed
                if failures and gives_up:
                    break
                if failures >= MOST_FAILURES:
                    cuts.accept(last.starts)
                    left = min(left, LAST_REPAIRS)
                if failures >= MOST_FAILURES and problem.published.any():
                    # Those searches moved published work about, with no thought for the cost.
                    cuts.add_violated(last.starts)
                    found = [self._solved(problem, brief)]
                    continue
            has_new_cuts = cuts.add_violated(last.starts)
            if is_relaxed or (not has_new_cuts and cuts.relax(last.starts)):
                found = [replace(one, bound=None, listed_bound=None) for one in found]
            elif not has_new_cuts:
                break
            found.append(self._solved(beginning_from(problem, last), brief))
        return replace(_best(problem, found), compile_seconds=self._compile_seconds)

    def _solved(self, problem: Problem, search: Search) -> Solution:
        solution = solve(self.limited(problem), search)
        self._compile_seconds += solution.compile_seconds
        if prices := solution.prices:
            own, self._cuts.prices = np.split(prices.limit, [len(problem.work.limit)])
            solution = replace(solution, prices=prices._replace(limit=own))
        return self._judged(problem, solution)

    def _judged(self, problem: Problem, solution: Solution) -> Solution:
        broken = self._stranded.broken(solution.starts)
        return replace(solution, violation=violation_of(problem.work, solution.starts) + broken)


def _best(problem: Problem, found: list[Solution]) -> Solution:
    """With the highest bounds, since each search had only some of the cuts."""

    def rank(one: Solution) -> tuple[float, ...]:
        shortfall_mw = one.shortfall_mw * (problem.objective == "reserve")
        return round(one.violation, 7), round(shortfall_mw, 5), one.value

    best = min(found, key=rank)
    if best.violation:
        return replace(best, bound=None, listed_bound=None)
    bounds = [min(one.bound, best.value) for one in found if one.bound is not None]
    listed = [one.listed_bound for one in found if one.listed_bound is not None]
    return replace(best, bound=max(bounds, default=None), listed_bound=max(listed, default=None))


def _of_compiling(search: Search) -> Callable[[Progress], None] | None:
    """The brief searches report nothing else, so that progress runs from 0 to 1 once."""
    listener = search.on_progress
    return listener and (lambda told: listener(told) if told.stage == "compiling" else None)
