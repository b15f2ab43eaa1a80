"""A swarm of whole dispatches. Every particle keeps every rule at all times."""

from functools import partial
from itertools import count

import numpy as np

from mpc_gms.solver.hourly.moves import anneal_dispatch, new_paths
from mpc_gms.solver.hourly.system import System, hourly_cost, keeps_ramps
from mpc_gms.solver.kernels.randomness import new_stream
from mpc_gms.solver.problem import Floats
from mpc_gms.solver.runtime import runtime_for
from mpc_gms.solver.search import Search

PARTICLES = 4
_STAGES = 40
_MOVES_PER_UNIT_HOUR = 150  # for each particle, over all stages
_FEWEST_MOVES, _MOST_MOVES = 10_000, 400_000
_COOLING = 30  # the first heat over the last


def fly(system: System, start: Floats, search: Search) -> tuple[Floats, float]:
    """A dispatch that delivers what `start` does for no more, and the seconds spent compiling."""
    movable = np.flatnonzero((system.high_mw > system.low_mw).any(axis=0))
    if len(movable) < 2:
        return start, 0
    budget = np.clip(_MOVES_PER_UNIT_HOUR * len(movable) * len(start), _FEWEST_MOVES, _MOST_MOVES)
    moves = max(1, int(budget * search.effort / _STAGES))
    positions = np.repeat(start[None], PARTICLES, axis=0)
    paths = [new_paths(movable) for _ in positions]
    streams = [new_stream(search.seed, particle) for particle in range(PARTICLES)]

    def cool(heat: float, particle: int) -> None:
        anneal_dispatch(
            system, positions[particle], paths[particle], streams[particle], moves, heat
        )

    best, hottest = start, _hottest(system)
    with runtime_for(search) as runtime:
        runtime.prepare(anneal_dispatch, system, positions[0], paths[0], streams[0], moves, hottest)
        for stages in count():
            done = stages / _STAGES if search.time_limit is None else runtime.time_used
            if done >= 1 or runtime.must_stop:
                break
            runtime.report("searching", done)
            heat = hottest / _COOLING**done if done < 0.9 else 0.0
            runtime.map(partial(cool, heat), range(PARTICLES))
            best = _cheapest_path(system, np.concatenate([best[None], positions]))
            # The swarm's pull: the particle that lags most goes on from the best.
            positions[hourly_cost(system, positions).sum(axis=1).argmax()] = best
    return best, runtime.compile_seconds


def _hottest(system: System) -> float:
    """Warm enough to climb out of a valve point's notch, or else across a zone."""
    if system.valve_cost.any():
        return 0.2 * float(system.valve_cost[system.valve_cost > 0].mean())
    swing = (system.high_mw - system.low_mw).max(axis=0)
    return 0.01 * float((system.quadratic_cost * swing**2).mean())


def _cheapest_path(system: System, dispatches: Floats) -> Floats:
    """The cheapest dispatch that takes each hour from one of these and keeps the ramps."""
    hours = dispatches.shape[1]
    costs = hourly_cost(system, dispatches)
    total, came_from = costs[:, 0], []
    for hour in range(1, hours):
        allowed = keeps_ramps(system, dispatches[:, None, hour - 1], dispatches[None, :, hour])
        arriving = np.where(allowed | np.eye(len(costs), dtype=bool), total[:, None], np.inf)
        came_from.append(arriving.argmin(axis=0))
        total = arriving.min(axis=0) + costs[:, hour]
    path = [total.argmin()]
    for choices in reversed(came_from):
        path.append(choices[path[-1]])
    return dispatches[path[::-1], np.arange(hours)]
