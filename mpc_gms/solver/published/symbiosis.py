"""The hybrid symbiotic organism search of Balaji et al. (2017), equations (8) and (14) to (17)."""

import numpy as np

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.kernels.randomness import below, uniform
from mpc_gms.solver.published.population import (
    Population,
    fittest,
    keep_if_better,
    random_week,
)
from mpc_gms.solver.published.scoring import Scorer, offender, violation

ORGANISMS = 50
_MOST_REDRAWS = 10


@kernel
def hsos(scorer: Scorer, ecosystem: Population, first: int, end: int, total: int) -> None:
    """Mutualism, commensalism and parasitism, for each organism in each iteration."""
    stream, trial, position = ecosystem.stream, ecosystem.trial, ecosystem.position
    for y in range(ecosystem.size if first == 0 else 0):
        for o in range(len(trial)):
            trial[o] = random_week(scorer, stream, o)
        _challenge(scorer, ecosystem, y)
    for _ in range(first, end):
        for y in range(ecosystem.size):
            best = position[fittest(ecosystem, 0, ecosystem.size)]

            # Mutualism: both move away from their mean, or twice it, towards the best.
            z, mutual = _another(ecosystem, y), ecosystem.flying[0]
            for o in range(len(trial)):
                mutual[o] = (position[y, o] + position[z, o]) / 2
            for partner in (y, z):
                benefit = 1 + below(stream, 2)
                for o in range(len(trial)):
                    step = uniform(stream) * (best[o] - mutual[o] * benefit)
                    trial[o] = position[partner, o] + np.rint(step)
                _challenge(scorer, ecosystem, partner)

            # Commensalism
            z = _another(ecosystem, y)
            for o in range(len(trial)):
                step = (2 * uniform(stream) - 1) * (best[o] - position[z, o])
                trial[o] = position[y, o] + np.rint(step)
            _challenge(scorer, ecosystem, y)

            # Parasitism
            share = uniform(stream)
            for o in range(len(trial)):
                perturbed = uniform(stream) < share
                trial[o] = np.rint(position[y, o] * (uniform(stream) if perturbed else 1.0))
            _challenge(scorer, ecosystem, _another(ecosystem, y))


@inner
def _another(ecosystem: Population, y: int) -> int:
    return (y + 1 + below(ecosystem.stream, ecosystem.size - 1)) % ecosystem.size


@routine
def _challenge(scorer: Scorer, ecosystem: Population, organism: int) -> None:
    """Redraw the trial's starts that break a rule, and let it replace a less fit organism."""
    stream, trial = ecosystem.stream, ecosystem.trial
    for o in range(len(trial)):
        if not scorer.low[o] <= trial[o] <= scorer.high[o]:
            trial[o] = random_week(scorer, stream, o)
    for _ in range(_MOST_REDRAWS):
        if violation(scorer, trial) == 0:
            break
        o = offender(scorer, stream)
        trial[o] = random_week(scorer, stream, o)
    keep_if_better(scorer, ecosystem, organism, trial)
