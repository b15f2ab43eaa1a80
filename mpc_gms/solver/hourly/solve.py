"""Solve exactly where that closes the gap, and fly the swarm where it does not."""

from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.solver.hourly.following import follow
from mpc_gms.solver.hourly.heuristics import METHODS, hour_by_hour
from mpc_gms.solver.hourly.program import IN_ZONE_MW
from mpc_gms.solver.hourly.smooth import relax
from mpc_gms.solver.hourly.system import (
    System,
    delivered_mw,
    depth_in_zones_mw,
    hourly_cost,
    is_balanced,
    keeps_ramps,
)
from mpc_gms.solver.problem import Floats
from mpc_gms.solver.search import Search

SOLVERS = ("swarm", *METHODS)
OPTIMAL_GAP = 1e-6
EXACT_SHARE, POLISH_SHARE = 0.5, 0.1  # of a time limit, before and after the swarm


class Answer(NamedTuple):
    """A dispatch, and how far from the optimum it can be."""

    output_mw: Floats  # [h, u]
    gap: float | None  # how much cheaper any dispatch that delivers the same could be
    solver: str
    compile_seconds: float = 0


def solve(system: System, search: Search) -> Answer:
    """The cheapest dispatch found that meets the load, or comes nearest to it."""
    if search.solver not in SOLVERS:
        hint = did_you_mean(search.solver, SOLVERS, f"use one of {', '.join(SOLVERS)}")
        raise InputError(f"unknown dispatch solver {search.solver!r}; {hint}", field="solver")
    began, limit = perf_counter(), np.inf if search.time_limit is None else search.time_limit
    least, most = delivered_mw(system, system.low_mw), delivered_mw(system, system.high_mw)
    system = system._replace(load_mw=np.clip(system.load_mw, least, most))
    if search.solver in METHODS:
        # A penalty leaves the balance a little off, which would flatter the cost.
        found = hour_by_hour(system, METHODS[search.solver], search.seed, began + limit)
        return Answer(follow(system, found), None, search.solver)

    output, bound = _smooth_optimum(system, began + EXACT_SHARE * limit)
    if not is_balanced(system, output):
        system = system._replace(load_mw=delivered_mw(system, output))
        cheaper, bound = _smooth_optimum(system, began + EXACT_SHARE * limit)
        output = cheaper if is_balanced(system, cheaper) else output
    solver, compile_seconds = "exact", 0.0
    if bound is None or _cost(system, output) - bound > OPTIMAL_GAP * abs(bound):
        used = perf_counter() - began
        from mpc_gms.solver.hourly.swarm import fly  # numba is slow to load

        loading = perf_counter() - began - used
        if search.time_limit is not None:
            search = replace(search, time_limit=max((1 - POLISH_SHARE) * limit - used, 0))
        flown, compiling = fly(system, output, search)
        solver, compile_seconds = "swarm", loading + compiling
        output = _polish(system, flown, began + compile_seconds + limit)
    gap = None if bound is None else max(_cost(system, output) - bound, 0)
    return Answer(output, gap, solver, compile_seconds)


def _smooth_optimum(system: System, deadline: float) -> tuple[Floats, float | None]:
    if (relaxed := relax(system, deadline)) is None:
        return follow(system, (system.low_mw + system.high_mw) / 2), None
    output = relaxed.output_mw
    allowed = (
        keeps_ramps(system, output[:-1], output[1:]).all()
        and (depth_in_zones_mw(system, output) <= IN_ZONE_MW).all()
        and is_balanced(system, output, 1e-9)
    )
    bound = relaxed.bound if relaxed.bound > -np.inf else None
    return output if allowed else follow(system, output), bound


def _polish(system: System, output: Floats, deadline: float) -> Floats:
    """The optimum with each unit between the same valve points and zones.

    Between two valve points their cost is concave, so its tangent never understates it.
    """
    rate = np.where(system.valve_cost > 0, system.valve_rad_per_mw, np.nan)
    arches, angle = np.divmod(rate * (output - system.valve_origin_mw), np.pi)
    low = np.fmax(system.low_mw, system.valve_origin_mw + arches * np.pi / rate)
    high = np.fmin(system.high_mw, system.valve_origin_mw + (arches + 1) * np.pi / rate)
    for start, end in zip(system.zone_from_mw.T, system.zone_to_mw.T, strict=True):
        above = output >= (start + end) / 2
        low = np.where(above, np.maximum(low, end), low)
        high = np.where(above, high, np.minimum(high, start))
    nearby = system._replace(
        low_mw=np.minimum(low, output),
        high_mw=np.maximum(high, output),
        marginal_cost=system.marginal_cost
        + np.nan_to_num(system.valve_cost * rate * np.cos(angle)),
    )
    if perf_counter() >= deadline:
        return output
    polished, _ = _smooth_optimum(nearby, deadline)
    better = is_balanced(system, polished) and _cost(system, polished) < _cost(system, output)
    return polished if better else output


def _cost(system: System, output: Floats) -> float:
    return float(hourly_cost(system, output).sum())
