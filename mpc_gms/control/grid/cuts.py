"""A search that avoids stranding load, by feasibility cuts (Benders, 1962).

The prices of a day that fails say how much each bus's capacity is worth to the lines. They bound
the load shed on every day with the same branches out, whatever its peak. So they make one more
weekly limit, which any solver keeps as it keeps the crew's.
"""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from mpc_gms.analysis.grid.weeks import WorstDay
from mpc_gms.control.grid.stranding import StrandedLoad
from mpc_gms.solver.problem import Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import beginning_from, violation_of, weeks_of_work
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solve import solve

# Brief searches find most of the cuts before a first plan's long one.
SCOUTS, SCOUT_EFFORT = 4, 0.04
MOST_REPAIRS = 30
SHARE_OF_TIME = 0.8  # of what the scouts leave of a limit; the rest is for repairs
SLACK_MW = 2e-5


class CutSearch:
    """It keeps its cuts, for problems that differ only in their starts' costs and their limits."""

    def __init__(self, stranded: StrandedLoad) -> None:
        self._stranded, self._weeks = stranded, stranded.weeks
        self._use_mw = np.zeros((0, len(stranded.unit)))  # [cut, o]
        self._limit_mw = np.zeros((0, len(self._weeks.peak_mw)))  # [cut, t]
        self._prices = self._limit_mw.copy()
        self._compile_seconds = 0.0

    def solve(self, problem: Problem, search: Search) -> Solution:
        """The solution's violation counts the load that is really stranded."""
        began, self._compile_seconds = perf_counter(), 0
        if not (np.isfinite(problem.work.start_cost).sum(axis=1) > 1).any():
            return self._judged(problem, solve(problem, search))
        quiet = replace(search, time_limit=None, on_progress=_of_compiling(search))
        if problem.published.any():
            self._learn(problem, problem.starts)
        else:
            self._scout(problem, replace(quiet, solver="swarm"), search.time_limit)
        if search.time_limit is not None:
            left = search.time_limit - (perf_counter() - began - self._compile_seconds)
            search = replace(search, time_limit=max(left, search.time_limit / 2) * SHARE_OF_TIME)
        found = [self._solved(problem, search)]
        if search.solver != "swarm" and search.time_limit is not None:
            quiet = replace(quiet, time_limit=search.time_limit / 4)
        while len(found) <= MOST_REPAIRS and self._learn(problem, found[-1].starts):
            if search.stop and search.stop.is_set():
                break
            found.append(self._solved(beginning_from(problem, found[-1]), quiet))
        return replace(_best(problem, found), compile_seconds=self._compile_seconds)

    def _scout(self, problem: Problem, search: Search, time_limit: float | None) -> None:
        brief = replace(search, effort=SCOUT_EFFORT * min(search.effort, 1))
        began = perf_counter()
        for _ in range(SCOUTS):
            found = self._solved(problem, brief)
            seconds = perf_counter() - began - self._compile_seconds
            if not self._learn(problem, found.starts) or seconds > (time_limit or np.inf) / 4:
                return

    def _solved(self, problem: Problem, search: Search) -> Solution:
        solution = solve(self._with_cuts(problem), search)
        self._compile_seconds += solution.compile_seconds
        if prices := solution.prices:
            own, self._prices = np.split(prices.limit, [len(problem.work.limit)])
            solution = replace(solution, prices=prices._replace(limit=own))
        return self._judged(problem, solution)

    def _judged(self, problem: Problem, solution: Solution) -> Solution:
        broken = self._stranded.broken(solution.starts)
        return replace(solution, violation=violation_of(problem.work, solution.starts) + broken)

    def _with_cuts(self, problem: Problem) -> Problem:
        work, (cuts, _), prices = problem.work, self._use_mw.shape, problem.prices
        cut, o = np.nonzero(self._use_mw)
        user = np.r_[np.repeat(np.arange(len(work.unit)), np.diff(work.first_use)), o]
        stages = np.arange(work.use.shape[1]) < work.weeks[o, None]
        order = np.argsort(user, kind="stable")
        work = work._replace(
            limit=np.vstack([work.limit, self._limit_mw]),
            limit_weight=np.r_[work.limit_weight, np.full(cuts, self._stranded.weight)],
            first_use=np.searchsorted(user[order], np.arange(len(work.unit) + 1)),
            use_limit=np.r_[work.use_limit, len(work.limit) + cut][order],
            use=np.vstack([work.use, self._use_mw[cut, o, None] * stages])[order],
        )
        if prices:
            known = np.pad(self._prices, [(0, cuts - len(self._prices)), (0, 0)])
            prices = prices._replace(limit=np.vstack([prices.limit, known]))
        names = *problem.limit_names, *(f"network {cut}" for cut in range(cuts))
        return replace(problem, work=work, prices=prices, limit_names=names)

    def _learn(self, problem: Problem, starts: Ints) -> bool:
        """Whether it added a cut. Each slows the search, so a week that one explains adds none."""
        is_out = np.zeros((len(starts), problem.week_count))
        is_out[weeks_of_work(problem.work.weeks, starts)] = 1
        known = len(self._use_mw)
        for t, worst, more_mw in sorted(self._stranded.failures(starts), key=lambda f: -f[2]):
            seen_mw = (self._use_mw @ is_out[:, t] - self._limit_mw[:, t]).max(initial=0)
            if seen_mw < more_mw / 2:
                use_mw, limit_mw = self._cut(t, worst, is_out[:, t], more_mw)
                if use_mw @ is_out[:, t] - limit_mw[t] > seen_mw + SLACK_MW:
                    self._use_mw = np.vstack([self._use_mw, use_mw])
                    self._limit_mw = np.vstack([self._limit_mw, limit_mw])
        return len(self._use_mw) > known

    def _cut(
        self, t: int, worst: WorstDay, is_out: Floats, more_mw: float
    ) -> tuple[Floats, Floats]:
        """What each outage uses of it, and each week's limit."""
        weeks, stranded, day = self._weeks, self._stranded, 7 * t + worst.weekday
        shedding = worst.stranding.shedding
        free_mw = stranded.free_mw.reshape(len(stranded.free_mw), -1)
        capacity_mw = weeks.usable_mw(free_mw)
        working_mw = free_mw[stranded.unit] - stranded.lost_mw[:, None]
        lost_mw = capacity_mw[stranded.unit] - weeks.usable_mw(working_mw, stranded.unit)
        load_mw = np.array([weeks.grid.circuit.load_mw(mw) for mw in weeks.peak_mw])
        is_short = load_mw.sum(axis=1).repeat(7) > capacity_mw.sum(axis=0)
        worth = shedding.price.clip(0)[weeks.bus]
        if is_short[day]:  # the first MW for each MW out is then a shortfall, and not stranded
            use_mw = (worth[stranded.unit] - 1).clip(0) * lost_mw[:, day]
            limit_mw = np.full(len(load_mw), np.inf)
            limit_mw[t] = max(use_mw @ is_out - more_mw, 0) + SLACK_MW
            return use_mw, limit_mw
        shed_mw = shedding.at_least_mw(load_mw).repeat(7) - worth @ capacity_mw
        use_mw = worth[stranded.unit] * lost_mw[:, day]
        # It holds where the same branches are out, and no outage takes less than it does here.
        holds = np.array([out == weeks.branches_out[day] for out in weeks.branches_out])
        holds &= ~is_short & (lost_mw >= lost_mw[:, [day]] - SLACK_MW)[use_mw > 0].all(axis=0)
        floor_mw = np.array([stranded.floor_mw(week) for week in range(len(load_mw))])
        room_mw = np.where(holds, floor_mw.repeat(7) - shed_mw, np.inf).reshape(-1, 7).min(axis=1)
        return use_mw, np.where(room_mw < use_mw.sum(), room_mw.clip(0) + SLACK_MW, np.inf)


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
