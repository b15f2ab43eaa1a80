"""A swarm of whole dispatches. Every particle keeps every rule at all times."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mpc_gms.solver.hourly.moves import new_paths, wander
from mpc_gms.solver.hourly.system import System, hourly_cost, keeps_ramps
from mpc_gms.solver.kernels.randomness import new_stream
from mpc_gms.solver.problem import Floats
from mpc_gms.solver.search import Progress, Search

PARTICLES = 4
_LEGS = 40
_MOVES_PER_UNIT_HOUR = 150  # for each particle, over all legs
_FEWEST_MOVES, _MOST_MOVES = 10_000, 400_000
_COOLING = 30  # the first heat over the last


def fly(system: System, start: Floats, search: Search) -> Floats:
    """A dispatch that delivers what `start` does in each hour, and costs no more."""
    movable = np.flatnonzero((system.high_mw > system.low_mw).any(axis=0))
    if len(movable) < 2:
        return start
    budget = np.clip(_MOVES_PER_UNIT_HOUR * len(movable) * len(start), _FEWEST_MOVES, _MOST_MOVES)
    moves = max(1, int(budget * search.effort / _LEGS))
    positions = np.repeat(start[None], PARTICLES, axis=0)
    paths = [new_paths(movable) for _ in positions]
    streams = [new_stream(search.seed, particle) for particle in range(PARTICLES)]

    def leg(particle: int, heat: float, moves: int = moves) -> None:
        wander(system, positions[particle], paths[particle], streams[particle], moves, heat)

    leg(0, 0.0, 0)  # compiles, so that a time limit is spent on searching
    best, hottest = start, _hottest(system)
    with ThreadPoolExecutor(search.threads or os.cpu_count()) as pool:
        for done in _progress(search):
            heat = hottest / _COOLING**done if done < 0.9 else 0.0
            list(pool.map(leg, range(PARTICLES), [heat] * PARTICLES))
            best = _cheapest_path(system, np.concatenate([best[None], positions]))
            # The swarm's pull: the particle that lags most goes on from the best.
            positions[hourly_cost(system, positions).sum(axis=1).argmax()] = best
    return best


def _progress(search: Search) -> Iterator[float]:
    """From 0 to 1, by the clock if there is a time limit and by the legs flown if not."""
    began, legs, done = time.monotonic(), 0, 0.0
    while done < 1 and not (search.stop and search.stop.is_set()):
        if search.on_progress:
            search.on_progress(Progress("searching", done))
        yield done
        legs += 1
        limit = search.time_limit
        done = legs / _LEGS if limit is None else (time.monotonic() - began) / max(limit, 1e-9)


def _hottest(system: System) -> float:
    """Warm enough to climb out of a valve point's notch, or else across a zone."""
    if system.valve_cost.any():
        return 0.2 * float(system.valve_cost[system.valve_cost > 0].mean())
    swing = (system.high_mw - system.low_mw).max(axis=0)
    return 0.01 * float((system.quadratic_cost * swing**2).mean())


def _cheapest_path(system: System, dispatches: Floats) -> Floats:
    """The cheapest dispatch that takes each hour from one of these and keeps the ramps."""
    count, hours, _ = dispatches.shape
    costs = hourly_cost(system, dispatches)
    total, came_from = costs[:, 0], []
    for hour in range(1, hours):
        allowed = keeps_ramps(system, dispatches[:, None, hour - 1], dispatches[None, :, hour])
        arriving = np.where(allowed | np.eye(count, dtype=bool), total[:, None], np.inf)
        came_from.append(arriving.argmin(axis=0))
        total = arriving.min(axis=0) + costs[:, hour]
    path = [total.argmin()]
    for choices in reversed(came_from):
        path.append(choices[path[-1]])
    return dispatches[path[::-1], np.arange(hours)]
