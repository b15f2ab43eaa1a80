"""Local search on the estimates of the expected cost."""

from math import inf
from typing import NamedTuple

from mpc_gms.solver.kernels.annealing import anneal, any_move
from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.proposals import MoveGuide
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.objectives.expected_cost.estimates import BANDS, Estimates, curve_at, taken_mw
from mpc_gms.solver.objectives.expected_cost.periods import Periods
from mpc_gms.solver.objectives.expected_cost.production import periods_of_work
from mpc_gms.solver.problem import Floats, Ints, Work


class RivalPrices(NamedTuple):
    """A budget costs the most that any price makes it cost. These are a lower and a higher one."""

    span: Ints  # [d] periods that budgets tie together share one
    lead: Floats  # [span, 2] of each price's cost over the centre's price; at the centre, none
    adds: Floats  # [o, d, 2] to that lead. Without budgets it has no room
    lead_then: Floats  # [span, 2] after the move being tried


class Trial(NamedTuple):
    """The periods that the move being tried touches."""

    touched: Ints
    place: Ints  # [d] 1 + where it stands in `touched`; 0 between moves
    out_mw: Floats  # [touched, band] after the move
    cost: Floats  # [touched]


State = tuple[Periods, Estimates, RivalPrices, Trial]


@kernel
def tally_expected_cost(work: Work, walk: Walk, value: float) -> None:
    """Add a plan's expected cost, which `PlanCost` gives, to the walk's tally."""
    walk.tally[0].value += value
    keep_if_best(work, walk)


@kernel
def lower_expected_cost(
    work: Work,
    guide: MoveGuide,
    walk: Walk,
    periods: Periods,
    near: Estimates,
    rivals: RivalPrices,
    trial: Trial,
    stage: CoolingStage,
) -> None:
    """Anneal on the estimates."""
    state = periods, near, rivals, trial
    anneal(work, guide, walk, stage, state, any_move, _weigh, _make, False, inf)


@inner
def _weigh(
    work: Work, walk: Walk, state: State, size: int, room: float
) -> tuple[float, float, int]:
    """The memo is how many periods the move touches."""
    periods, near, rivals, trial = state
    change, count = 0.0, 0
    for span in range(len(rivals.lead)):
        for side in range(2):
            rivals.lead_then[span, side] = rivals.lead[span, side]
    for index in range(2 * size):
        o, sign = walk.moved[index >> 1], 2.0 * (index & 1) - 1
        old = periods_of_work(periods, o, walk.moved_from[index >> 1])
        new = periods_of_work(periods, o, walk.moved_to[index >> 1])
        (first, end), kept = (new, old) if index & 1 else (old, new)
        for d in range(first, end):
            if kept[0] <= d < kept[1]:
                continue
            if not trial.place[d]:
                trial.touched[count], trial.place[d] = d, count + 1
                for band in range(BANDS):
                    trial.out_mw[count, band] = near.out_mw[d, band]
                count += 1
            change += sign * near.own[o, d]
            for band in range(near.first_band[o, d], BANDS):
                trial.out_mw[trial.place[d] - 1, band] += sign * taken_mw(near, o, d, band)
            for side in range(rivals.adds.shape[2]):
                rivals.lead_then[rivals.span[d], side] += sign * rivals.adds[o, d, side]
    for at in range(count):
        d, cost = trial.touched[at], 0.0
        for band in range(BANDS):
            cost += curve_at(periods, near, d, band, trial.out_mw[at, band])
        trial.place[d], trial.cost[at] = 0, cost
        change += cost - near.cost[d]
    for span in range(len(rivals.lead)):
        change += max(rivals.lead_then[span, 0], rivals.lead_then[span, 1], 0.0)
        change -= max(rivals.lead[span, 0], rivals.lead[span, 1], 0.0)
    return change, 0.0, count


@inner
def _make(work: Work, walk: Walk, state: State, size: int, count: int) -> float:
    _, near, rivals, trial = state
    for at in range(count):
        d = trial.touched[at]
        near.cost[d] = trial.cost[at]
        for band in range(BANDS):
            near.out_mw[d, band] = trial.out_mw[at, band]
    for span in range(len(rivals.lead)):
        for side in range(2):
            rivals.lead[span, side] = rivals.lead_then[span, side]
    return 0.0
