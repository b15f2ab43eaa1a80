"""The swarm's own step, and the search for a schedule that keeps the rules."""

from math import inf, log

from mpc_gms.solver.kernels.jit import kernel
from mpc_gms.solver.kernels.proposals import Guide, propose, would_overlap
from mpc_gms.solver.kernels.randomness import uniform
from mpc_gms.solver.kernels.rules import confirm_move, move_outages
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
def mend(work: Work, guide: Guide, walk: Walk, moves: int, hot: float, cold: float) -> None:
    """Anneal on the violation alone, until there is none."""
    temperature, cooling = hot, (cold / hot) ** (1 / max(moves, 1))
    keep_if_best(work, walk)
    for _ in range(moves):
        if walk.tally[0].violation == 0:
            return
        temperature *= cooling
        size = propose(work, guide, walk)
        if size:
            change = move_outages(work, walk, size, True)
            if change[0] > -temperature * log(uniform(walk.stream)):
                move_outages(work, walk, size, False)
            else:
                confirm_move(work, walk, size, change)
                keep_if_best(work, walk)
