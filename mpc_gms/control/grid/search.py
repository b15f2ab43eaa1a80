"""A search that strands no load: solve, test each week, add cuts, and solve again from there."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from mpc_gms.control.grid.cuts import Cuts
from mpc_gms.control.grid.stranding import StrandedLoad
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.schedules import beginning_from, violation_of
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solve import solve

# Brief searches find most of the cuts before a first plan's long one.
SCOUTS, SCOUT_EFFORT = 2, 0.04
MOST_REPAIRS = 30
SHARE_OF_TIME = 0.8  # of what the scouts leave of a limit; the rest is for repairs


class CutSearch:
    """It keeps its cuts, for problems that differ only in their starts' costs and their limits."""

    def __init__(self, stranded: StrandedLoad) -> None:
        self._stranded, self._cuts = stranded, Cuts(stranded)
        self._compile_seconds = 0.0

    def solve(self, problem: Problem, search: Search) -> Solution:
        """The solution's violation counts the load that is really stranded."""
        began, self._compile_seconds = perf_counter(), 0
        if not (np.isfinite(problem.work.start_cost).sum(axis=1) > 1).any():
            return self._judged(problem, solve(problem, search))
        quiet = replace(search, time_limit=None, on_progress=_of_compiling(search))
        if problem.published.any():
            self._cuts.learn(problem.starts)
        else:
            self._scout(problem, replace(quiet, solver="swarm"), search.time_limit)
        if search.time_limit is not None:
            left = search.time_limit - (perf_counter() - began - self._compile_seconds)
            search = replace(search, time_limit=max(left, search.time_limit / 2) * SHARE_OF_TIME)
        found = [self._solved(problem, search)]
        if search.solver != "swarm" and search.time_limit is not None:
            quiet = replace(quiet, time_limit=search.time_limit / 4)
        while len(found) <= MOST_REPAIRS and not (search.stop and search.stop.is_set()):
            last = found[-1]
            if not self._cuts.learn(last.starts):
                if not self._cuts.relax(last.starts):
                    break
                found = [replace(one, bound=None, listed_bound=None) for one in found]
            found.append(self._solved(beginning_from(problem, last), quiet))
        return replace(_best(problem, found), compile_seconds=self._compile_seconds)

    def _scout(self, problem: Problem, search: Search, time_limit: float | None) -> None:
        brief = replace(search, effort=SCOUT_EFFORT * min(search.effort, 1))
        began = perf_counter()
        for _ in range(SCOUTS):
            found = self._solved(problem, brief)
            seconds = perf_counter() - began - self._compile_seconds
            if not self._cuts.learn(found.starts) or seconds > (time_limit or np.inf) / 4:
                return

    def _solved(self, problem: Problem, search: Search) -> Solution:
        solution = solve(self._cuts.added_to(problem), search)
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
