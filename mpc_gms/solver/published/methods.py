"""Runs a published method as a solver: trials of its paper's length, and the best of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

from mpc_gms.model.base import InputError
from mpc_gms.solver.kernels.randomness import new_stream
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.published import genetic, hybrids, swarms, symbiosis
from mpc_gms.solver.published.population import Population, new_population
from mpc_gms.solver.published.scoring import Scorer, fitness, new_scorer
from mpc_gms.solver.runtime import runtime_for
from mpc_gms.solver.schedules import fixed_at, without_overlaps
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

_PAPERS_LARGEST_FLEET = 49
_MOST_RETRIES = 10
_SCORES_BETWEEN_CHECKS = 1000  # on a fleet of the papers' size


@dataclass(frozen=True)
class Method:
    """`advance` runs the iterations from one number up to another, of a given total."""

    advance: Callable[[Scorer, Population, int, int, int], None]
    size: int
    iterations: int
    trials: int = 5

    def __call__(self, problem: Problem, search: Search) -> Solution:
        if problem.hourly:
            raise InputError(
                "the papers' methods plan by the week, and not for expected_cost; "
                "use the swarm, or the objective cost",
                field="solver",
            )
        settle = replace(search, solver="swarm", time_limit=None)
        if not len(problem.starts):
            return solve(problem, settle)
        with runtime_for(replace(search, threads=1)) as runtime:
            scorer, known = new_scorer(problem), problem.starts.astype(float) + 1
            runtime.prepare(fitness, scorer, known)
            runtime.prepare(self.advance, scorer, new_population(1, 1, new_stream(0)), 0, 0, 0)
            # No paper gives its weights. A schedule's whole value outweighs what a breach can save.
            scorer = scorer._replace(penalty=abs(fitness(scorer, known)) + 1)
            for done in self._run(scorer, search):
                if runtime.must_stop:
                    break
                runtime.report(
                    "searching", done if search.time_limit is None else runtime.time_used
                )
        starts = without_overlaps(problem.work, scorer.best.starts)
        solution = solve(fixed_at(problem, starts), settle)
        seconds = solution.compile_seconds + runtime.compile_seconds
        # Its bounds hold for these starts alone.
        return replace(solution, bound=None, listed_bound=None, compile_seconds=seconds)

    def _run(self, scorer: Scorer, search: Search) -> Iterator[float]:
        """Yields the share of the work budget that is done, every few iterations."""
        larger = max(len(scorer.capacity_mw) / _PAPERS_LARGEST_FLEET, 1)
        iterations = max(round(self.iterations * min(search.effort, 1) / larger**2), 1)
        trials = round(self.trials * max(search.effort, 1))
        stride = max(round(_SCORES_BETWEEN_CHECKS / self.size / larger), 1)
        for trial in count():
            wanted = trials + _MOST_RETRIES * (scorer.best.rank[0] > 0)
            if search.time_limit is None and trial >= wanted:
                return
            population = new_population(self.size, len(scorer.low), new_stream(search.seed, trial))
            for first in range(0, iterations, stride):
                self.advance(scorer, population, first, min(first + stride, iterations), iterations)
                yield (trial + first / iterations) / trials


_HYBRID_ITERATIONS = hybrids.SWARM_ITERATIONS + hybrids.GENERATIONS

penalty_pso = Method(swarms.penalty_pso, swarms.PARTICLES, 5000)
dpso = Method(swarms.dpso, swarms.PARTICLES, 5000)
mdpso = Method(swarms.mdpso, swarms.PARTICLES, 5000)
ms_mdpso = Method(swarms.ms_mdpso, swarms.SWARMS * swarms.PARTICLES, 100, trials=10)
ga = Method(genetic.ga, genetic.CHROMOSOMES, 5000, trials=2)
pso_ep = Method(hybrids.pso_ep, swarms.PARTICLES, _HYBRID_ITERATIONS)
pso_sfla = Method(hybrids.pso_sfla, swarms.PARTICLES, _HYBRID_ITERATIONS)
hsos = Method(symbiosis.hsos, symbiosis.ORGANISMS, 2500, trials=1)
