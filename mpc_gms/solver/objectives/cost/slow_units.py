"""Plans that ramp limits make dearer than the swarm thought.

The swarm scores each week alone, so it cannot see that a slow unit needs another beside it. Where
that turns out to matter and the problem is small enough, the integer program takes over.
"""

import logging
from dataclasses import replace

import numpy as np

from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.runtime import Runtime

log = logging.getLogger(__name__)

MOST_UNIT_WEEKS = 3000
WORK = 1e6  # of the exact solver's kind
MATTERS = 1e-4  # as a share of the value


def has_slow_units(problem: Problem) -> bool:
    """Whether a ramp could bind, in a problem that is small enough to do something about it."""
    fleet = problem.fleet
    range_mw = np.fmax(fleet.capacity_mw.max(axis=1), fleet.was_output_mw) - fleet.min_mw
    is_slow = np.minimum(fleet.ramp_up_mw, fleet.ramp_down_mw) < range_mw
    is_small = fleet.capacity_mw.size <= MOST_UNIT_WEEKS
    return problem.objective == "cost" and is_small and bool(is_slow.any())


def with_ramps_in_mind(
    problem: Problem, found: Solution, hoped: float, runtime: Runtime
) -> Solution:
    """`hoped` is the value that the swarm gave the plan."""
    if found.value - hoped <= MATTERS * abs(found.value) or runtime.must_stop:
        return found
    from mpc_gms.solver.exact.cost import LeastCost
    from mpc_gms.solver.exact.refinement import OPTIONS, minimise
    from mpc_gms.solver.lp.process import Highs, HighsFailed

    work = WORK * runtime.search.effort if runtime.search.time_limit is None else np.inf
    model = LeastCost(problem, found.violation)
    try:
        with Highs(OPTIONS, lambda: runtime.must_stop, work) as highs:
            best, bound = minimise(model, highs, found, lambda _: None)
    except HighsFailed as error:
        log.warning("HiGHS failed (%s). The plan keeps its ramps, but may be dear.", error)
        return found
    return replace(best, bound=bound if np.isfinite(bound) else None)
