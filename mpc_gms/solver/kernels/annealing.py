"""The one annealing loop. An objective's kernel calls it with three inner functions of its own.

    choose(work, guide, walk, state, index, temperature) -> (outages moved, allowance)
    weigh(work, walk, state, size, room) -> (change in value, penalty of its own, memo)
    make(work, walk, state, size, memo) -> what weighing got wrong of that change

The allowance is the rise that chance permits. `weigh` may answer infinity for anything past `room`.
"""

from collections.abc import Callable
from math import inf, log
from typing import Any

from mpc_gms.solver.kernels.jit import inner
from mpc_gms.solver.kernels.penalties import CoolingStage, adapt_when_due
from mpc_gms.solver.kernels.proposals import MoveGuide, propose
from mpc_gms.solver.kernels.randomness import uniform
from mpc_gms.solver.kernels.rules import confirm_move, move_outages, start_cost_change
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.problem import Work

NO_MOVE = -1
PROBING = -1  # in place of a move's index: it is only to be weighed


@inner
def anneal(
    work: Work,
    guide: MoveGuide,
    walk: Walk,
    stage: CoolingStage,
    state: Any,
    choose: Callable[..., tuple[int, float]],
    weigh: Callable[..., tuple[float, float, Any]],
    make: Callable[..., float],
    rules_first: bool,
    shortfall_price: float,
) -> None:
    """With `rules_first`, the walk's starts have already moved when a move is weighed."""
    tally = walk.tally[0]
    temperature, rises = stage.hot, stage.rises
    cooling = (stage.cold / stage.hot) ** (1 / max(stage.moves, 1))
    for index in range(stage.moves):
        temperature *= cooling
        adapt_when_due(work, walk, stage, temperature, shortfall_price)
        probing = index < len(rises)
        size, allowance = choose(
            work, guide, walk, state, PROBING if probing else index, temperature
        )
        if size == NO_MOVE:
            continue
        value, has_moved = start_cost_change(work, walk, size), rules_first
        # At best a move mends every rule.
        ruled = move_outages(work, walk, size, True) if rules_first else (0.0, -tally.penalty)
        change, penalty, memo = weigh(work, walk, state, size, allowance - value - ruled[1])
        value += change
        if probing:
            rises[index] = value
        elif not rules_first and value + penalty + ruled[1] <= allowance:
            ruled, has_moved = move_outages(work, walk, size, True), True
        if not probing and value < inf and value + penalty + ruled[1] <= allowance:
            tally.value += value + make(work, walk, state, size, memo)
            confirm_move(work, walk, size, ruled)
            keep_if_best(work, walk)
        elif has_moved:
            move_outages(work, walk, size, False)


@inner
def any_move(
    work: Work, guide: MoveGuide, walk: Walk, state: Any, index: int, temperature: float
) -> tuple[int, float]:
    """The usual `choose`: any proposal, with an allowance drawn for it."""
    size = propose(work, guide, walk)
    return (size, allowance_at(walk, temperature)) if size else (NO_MOVE, 0.0)


@inner
def allowance_at(walk: Walk, temperature: float) -> float:
    """The rise that the Metropolis rule accepts on this draw."""
    return -temperature * log(uniform(walk.stream))
