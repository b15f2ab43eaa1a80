"""Ramp limits between running weeks. They rarely bind; when they do, the weeks are one program."""

import numpy as np

from mpc_gms.solver.problem import Flags, Fleet, Floats, Problem

RAMP_TOLERANCE_MW = 1e-7
# The active-set method slows sharply with size. Past this, weeks are dispatched in turn.
MOST_OUTPUTS = 3000


def keeps_ramps(fleet: Fleet, running: Flags, output_mw: Floats) -> bool:
    """Whether no unit changes too fast between two weeks in which it runs."""
    known = np.where(running, output_mw, np.nan)
    rise_mw = np.diff(known, prepend=fleet.was_output_mw[:, None])
    too_fast = (rise_mw > fleet.ramp_up_mw[:, None] + RAMP_TOLERANCE_MW) | (
        -rise_mw > fleet.ramp_down_mw[:, None] + RAMP_TOLERANCE_MW
    )
    return not too_fast.any()


def within_ramp(
    fleet: Fleet, least_mw: Floats, most_mw: Floats, low_mw: Floats, high_mw: Floats
) -> tuple[Floats, Floats]:
    """A week's limits, narrowed to what can be reached from a range of outputs the week before.

    NaN stands for a unit that did not run. A limit that jumps outranks the ramp towards it.
    """
    low = np.minimum(np.fmax(low_mw, least_mw - fleet.ramp_down_mw), high_mw)
    return low, np.maximum(np.fmin(high_mw, most_mw + fleet.ramp_up_mw), low)


def dispatch_with_ramps(
    problem: Problem, running: Flags, low_mw: Floats, high_mw: Floats
) -> Floats | None:
    """The least-cost outputs over all weeks, as a quadratic program; None if it is too large."""
    if (outputs := int(running.sum())) > MOST_OUTPUTS:
        return None
    from mpc_gms.solver.lp.model import LiveProgram

    fleet, demand, weeks = problem.fleet, problem.demand, problem.week_count
    low_mw, high_mw = _reachable(fleet, running, low_mw, high_mw)
    u, t = np.nonzero(running)
    money = float(np.abs(fleet.marginal_cost).max() or np.abs(demand.highest_price).max() or 1)
    # After the outputs come each week's wind, energy bought and energy dumped.
    nothing, unlimited = np.zeros(weeks), np.full(weeks, np.inf)
    cost = np.concatenate(
        [fleet.marginal_cost[u, t], nothing, demand.highest_price, -demand.lowest_price]
    )
    lower = np.concatenate([low_mw[u, t], nothing, nothing, nothing])
    upper = np.concatenate([high_mw[u, t], demand.wind_mw, unlimited, unlimited])
    program = LiveProgram({"qp_iteration_limit": 20 * len(cost)})
    columns = program.add_columns(lower, upper)
    program.set_costs(columns, cost / money)
    for week, mean_mw in enumerate(demand.mean_mw):
        terms = np.append(np.flatnonzero(t == week), outputs + week + weeks * np.arange(3))
        signs = np.append(np.ones(len(terms) - 1), -1)
        program.add_rows(mean_mw, mean_mw, terms[None], signs)
    for c in np.flatnonzero((np.diff(u) == 0) & (np.diff(t) == 1)):
        fall_mw = max(fleet.ramp_down_mw[u[c]], lower[c] - upper[c + 1])
        program.add_rows(-fall_mw, fleet.ramp_up_mw[u[c]], columns[None, c : c + 2], [-1, 1])
    curvature = np.append(2 * fleet.quadratic_cost[u, t] / money, np.zeros(3 * weeks))
    if curvature.any():
        program.set_curvature(curvature)
    if not program.run():
        return None
    output_mw = np.zeros(running.shape)
    output_mw[u, t] = program.solution()[:outputs]
    return np.asarray(np.clip(output_mw, low_mw, high_mw))


def _reachable(
    fleet: Fleet, running: Flags, low_mw: Floats, high_mw: Floats
) -> tuple[Floats, Floats]:
    low_mw, high_mw = low_mw.copy(), high_mw.copy()
    least_mw = most_mw = fleet.was_output_mw
    for t in range(running.shape[1]):
        reach = within_ramp(fleet, least_mw, most_mw, low_mw[:, t], high_mw[:, t])
        low_mw[:, t], high_mw[:, t] = reach
        least_mw, most_mw = np.where(running[:, t], reach, np.nan)
    return low_mw, high_mw
