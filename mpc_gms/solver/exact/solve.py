"""The exact solver: the swarm's plan, then each rank of the problem in turn."""

import logging
from dataclasses import replace

import numpy as np

from mpc_gms.model.base import InputError
from mpc_gms.solver import default
from mpc_gms.solver.exact.cost import LeastCost
from mpc_gms.solver.exact.refinement import OPTIONS, SAME_AMOUNT, is_closed, minimise
from mpc_gms.solver.exact.reserve import LeastShortfall, LevelReserve
from mpc_gms.solver.exact.rules import LeastViolation, Model
from mpc_gms.solver.exact.sweep.search import settle_parts
from mpc_gms.solver.lp.process import Highs, HighsFailed
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.runtime import Runtime, runtime_for
from mpc_gms.solver.schedules import TOLERANCE
from mpc_gms.solver.search import Progress, Search

log = logging.getLogger(__name__)

# Without a time limit: HiGHS's steps, each weighed by the terms of its program.
WORK = 1.5e7
# HiGHS takes no step before its first LP is solved, so only size can limit the work of that.
MOST_UNIT_WEEKS, MOST_UNIT_WEEKS_ON_A_CLOCK = 6_000, 120_000
# Under a time limit the swarm has a second for this many, and at most half of the time.
UNIT_WEEKS_A_SECOND = 400
SWARM_PROGRESS = 0.2


def solve(problem: Problem, search: Search) -> Solution:
    """The best plan found, with a bound that closes if the work or the time suffices."""
    if problem.objective in ("risk", "expected_cost"):
        raise InputError(
            f"the exact solver cannot plan for {problem.objective}, which no linear program "
            f"describes; use the swarm, or the objective {'cost' if problem.hourly else 'reserve'}",
            field="solver",
        )
    size, limit = problem.fleet.capacity_mw.size, search.time_limit
    if size > (MOST_UNIT_WEEKS if limit is None else MOST_UNIT_WEEKS_ON_A_CLOCK):
        log.warning(
            "The plan and its bound are the swarm's. This problem has %s unit-weeks; the exact "
            "solver takes %s, or %s with a time limit.",
            *(f"{count:,}" for count in (size, MOST_UNIT_WEEKS, MOST_UNIT_WEEKS_ON_A_CLOCK)),
        )
        return default.solve(problem, search)
    with runtime_for(replace(search, threads=1)) as runtime:
        first = default.solve(problem, _for_the_swarm(search, size))
        runtime.compile_seconds += first.compile_seconds
        proof = _Proof(problem, first, runtime)
        try:
            proof.run()
        except HighsFailed as error:
            log.warning(
                "HiGHS failed (%s). The plan and its bound are the best before that.", error
            )
        return replace(
            proof.best,
            bound=proof.bound,
            listed_bound=proof.bound if problem.lists_everything else first.listed_bound,
            prices=first.prices,
            compile_seconds=runtime.compile_seconds,
        )


class _Proof:
    """The best plan, and a bound on the value of every plan that does not rank after it."""

    def __init__(self, problem: Problem, first: Solution, runtime: Runtime) -> None:
        self._problem, self._runtime = problem, runtime
        self.best, self.bound = first, first.bound
        self._work = WORK * runtime.search.effort if runtime.search.time_limit is None else np.inf

    def run(self) -> None:
        if self._is_done() or self._runtime.must_stop:
            return
        with Highs(OPTIONS, lambda: self._runtime.must_stop, self._work) as self._highs:
            problem = self._problem
            violation = self.best.violation
            if violation > TOLERANCE and not self._is_least(LeastViolation(problem, violation)):
                return
            if problem.objective == "cost":
                self._lower(LeastCost(problem, self.best.violation))
            else:
                self._level()

    def _level(self) -> None:
        problem = self._problem
        # The sweep takes it that more work never mends a limit.
        if not self.best.violation and (problem.work.use >= 0).all():
            problem, self.best, is_settled = settle_parts(problem, self.best, self._runtime)
            self._report(self.best)
            if is_settled:
                self.bound = self.best.value
                return
        if self.best.shortfall_mw > SAME_AMOUNT:
            model = LeastShortfall(problem, self.best.violation, self.best.shortfall_mw)
            if not self._is_least(model):
                return
        self._lower(LevelReserve(problem, self.best.violation, self.best.shortfall_mw))

    def _is_done(self) -> bool:
        best = self.best
        is_short = self._problem.objective != "cost" and best.shortfall_mw > SAME_AMOUNT
        return not best.violation and not is_short and is_closed(best.value, self.bound)

    def _is_least(self, model: Model) -> bool:
        """Whether no plan does better at a rank before the value."""
        self.best, bound = minimise(model, self._highs, self.best, self._report)
        return model.measure(self.best) - bound <= SAME_AMOUNT * max(model.unit, bound / 100, 1)

    def _lower(self, model: Model) -> None:
        self.best, bound = minimise(model, self._highs, self.best, self._report)
        if np.isfinite(bound):
            self.bound = bound if self.bound is None else max(bound, self.bound)

    def _report(self, best: Solution) -> None:
        spent = 1 - self._highs.work_left / self._work if self._work < np.inf else 0
        done = max(self._runtime.time_used, spent, SWARM_PROGRESS)
        self._runtime.report("proving", done, None if best.violation else best.value)


def _for_the_swarm(search: Search, unit_weeks: int) -> Search:
    listener, limit = search.on_progress, search.time_limit

    def tell(progress: Progress) -> None:
        if listener:
            listener(progress._replace(done=SWARM_PROGRESS * progress.done))

    if limit is not None:
        limit = min(limit / 2, max(unit_weeks / UNIT_WEEKS_A_SECOND, 1))
    return replace(search, time_limit=limit, on_progress=tell)
