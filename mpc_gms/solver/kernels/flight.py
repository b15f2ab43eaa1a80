"""The swarm's own step, and the search for a schedule that keeps the rules."""

from math import inf

from mpc_gms.solver.kernels.annealing import NO_MOVE, anneal, any_move
from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.proposals import MoveGuide, would_overlap
from mpc_gms.solver.kernels.randomness import uniform
from mpc_gms.solver.kernels.rules import start_cost_change
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.problem import Floats, Ints, Work

# The constriction coefficients of Clerc and Kennedy (2002).
INERTIA, PULL = 0.7298, 1.4962


@kernel
def fly(
    work: Work, walk: Walk, velocity: Floats, own_best: Ints, leader: Ints, share: float
) -> None:
    """One velocity step for a share of the starts, rounded to weeks and kept in the windows."""
    for o in range(len(velocity)):
        if uniform(walk.stream) > share:
            continue
        start, reach = walk.starts[o], work.latest[o] - work.earliest[o]
        speed = INERTIA * velocity[o] + PULL * uniform(walk.stream) * (own_best[o] - start)
        speed += PULL * uniform(walk.stream) * (leader[o] - start)
        velocity[o] = min(max(speed, -reach), reach)
        target = min(max(start + round(velocity[o]), work.earliest[o]), work.latest[o])
        if work.start_cost[o, target] < inf and not would_overlap(work, walk, o, target, 0):
            walk.starts[o] = target


@kernel
def mend(work: Work, guide: MoveGuide, walk: Walk, stage: CoolingStage) -> None:
    """Anneal on the penalties alone, until no rule is broken."""
    keep_if_best(work, walk)
    anneal(work, guide, walk, stage, 0, _until_mended, _without_value, _nothing, True, inf)


@inner
def _until_mended(
    work: Work, guide: MoveGuide, walk: Walk, state: int, index: int, temperature: float
) -> tuple[int, float]:
    if walk.tally[0].violation == 0:
        return NO_MOVE, 0.0
    return any_move(work, guide, walk, state, index, temperature)


@inner
def _without_value(
    work: Work, walk: Walk, state: int, size: int, room: float
) -> tuple[float, float, int]:
    return -start_cost_change(work, walk, size), 0.0, 0


@inner
def _nothing(work: Work, walk: Walk, state: int, size: int, memo: int) -> float:
    return 0.0
