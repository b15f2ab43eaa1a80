"""The cheapest dispatch with valve points left out, and a proven bound on any dispatch's cost."""

from itertools import pairwise
from time import perf_counter
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.hourly.program import IN_ZONE_MW
from mpc_gms.solver.hourly.system import System, depth_in_zones_mw, hourly_cost, keeps_ramps
from mpc_gms.solver.hourly.tangents import ConvexProgram, OutOfTime
from mpc_gms.solver.problem import Floats

_CLOSE_ENOUGH = 1e-8
# With no time limit, work is capped, so that a slow machine gives the same answer.
_MOST_NODES = 200
_MOST_JOININGS = 4


class Relaxed(NamedTuple):
    """A dispatch without valve points, and its bound."""

    output_mw: Floats
    bound: float


def relax(system: System, deadline: float = np.inf) -> Relaxed | None:
    """None if the load cannot be followed. If work or time runs out, outputs may break a rule."""
    guess = _equal_incremental_cost(system)
    smooth = system._replace(valve_cost=np.zeros_like(system.valve_cost))
    convex = Relaxed(guess, float(hourly_cost(smooth, guess).sum()))
    if system.loss_matrix.size or not keeps_ramps(system, guess[:-1], guess[1:]).all():
        program = ConvexProgram(system, guess, deadline)
        try:
            if (cost := program.least_cost()) == np.inf:
                return None
        except OutOfTime:
            # Without its ramps the problem is no dearer. Without its losses it may be.
            return convex._replace(bound=-np.inf) if system.loss_matrix.size else convex
        convex = Relaxed(program.output_mw(), cost)
    if (depth_in_zones_mw(system, convex.output_mw) <= IN_ZONE_MW).all():
        return convex
    return _leave_zones(system, convex, deadline)


def _leave_zones(system: System, convex: Relaxed, deadline: float) -> Relaxed | None:
    """Branching multiplies over hours, so solve them apart unless a ramp ties them together."""
    output, solved = convex.output_mw, {}
    tied = ~keeps_ramps(system, output[:-1], output[1:], margin_mw=1e-6)
    for _ in range(_MOST_JOININGS):
        stretches = list(pairwise([0, *(np.flatnonzero(~tied) + 1), len(output)]))
        for first, end in stretches:
            if (first, end) not in solved:
                if perf_counter() > deadline:
                    return Relaxed(output, convex.bound)
                part, guess = system.hours(first, end), convex.output_mw[first:end]
                if (answer := _branch_and_bound(part, guess, deadline)) is None:
                    return None
                solved[first, end] = answer
        output = np.concatenate([solved[stretch].output_mw for stretch in stretches])
        broken = ~keeps_ramps(system, output[:-1], output[1:]) & ~tied
        if not broken.any():
            break
        tied |= broken
    return Relaxed(output, max(convex.bound, sum(solved[stretch].bound for stretch in stretches)))


def _branch_and_bound(system: System, guess: Floats, deadline: float) -> Relaxed | None:
    """Depth first: a unit that is deepest in a zone goes below it or above it."""
    program = ConvexProgram(system, guess, deadline)
    best, least, cutoff = guess, np.inf, np.inf
    nodes = [(-np.inf, system.low_mw, system.high_mw)]
    for _ in range(_MOST_NODES):
        if not (nodes := [node for node in nodes if node[0] < cutoff]):
            break
        _, low, high = nodes[-1]
        program.set_bounds(program.output, low, high)
        try:
            cost = program.least_cost(cutoff)
        except OutOfTime:
            break
        nodes.pop()
        if cost >= cutoff:
            continue
        output = program.output_mw()
        depth = depth_in_zones_mw(system, output)
        hour, unit, zone = np.unravel_index(depth.argmax(), depth.shape)
        if depth[hour, unit, zone] <= IN_ZONE_MW:
            best, least, cutoff = output, cost, cost - _CLOSE_ENOUGH * abs(cost)
            continue
        start, end = system.zone_from_mw[unit, zone], system.zone_to_mw[unit, zone]
        below, above = high.copy(), low.copy()
        below[hour, unit], above[hour, unit] = start, end
        sides = [(cost, low, below), (cost, above, high)]
        nearer_last = sides if output[hour, unit] > (start + end) / 2 else sides[::-1]
        nodes += [side for side in nearer_last if (side[1] <= side[2]).all()]
    bound = min([least, *(node[0] for node in nodes)])
    return None if bound == np.inf else Relaxed(best, bound)


def _equal_incremental_cost(system: System) -> Floats:
    """Each hour on its own, with no zones and only linear losses: a bisection on its price."""
    kept = 1 - system.loss_per_mw
    low, high = system.low_mw, system.high_mw
    curvature = np.maximum(2 * system.quadratic_cost, 1e-100)
    cheapest = ((system.marginal_cost + curvature * low) / kept).min(axis=1) - 1
    dearest = ((system.marginal_cost + curvature * high) / kept).max(axis=1) + 1

    def offered(price: Floats) -> Floats:
        return np.clip((price[:, None] * kept - system.marginal_cost) / curvature, low, high)

    for _ in range(100):
        price = (cheapest + dearest) / 2
        short = offered(price) @ kept < system.load_mw
        cheapest, dearest = np.where(short, price, cheapest), np.where(short, dearest, price)
    # Units with a linear cost jump at the price, and share what is left.
    less, more = offered(cheapest), offered(dearest)
    share = (system.load_mw - less @ kept) / np.maximum((more - less) @ kept, 1e-100)
    return less + np.clip(share, 0, 1)[:, None] * (more - less)
