"""Taking from one plan the parts of the year that it does better than another."""

from itertools import pairwise

import numpy as np

from mpc_gms.solver.problem import Work
from mpc_gms.solver.schedules import overlaps
from mpc_gms.solver.swarm.candidate import Candidate, best_of
from mpc_gms.solver.swarm.walker import Walker


def with_better_parts(work: Work, walker: Walker, own: Candidate, other: Candidate) -> Candidate:
    """The year is cut wherever no outage lies on different sides in the two plans."""
    count = work.start_cost.shape[1]
    differ = np.flatnonzero(other.starts != own.starts)
    first = np.minimum(other.starts, own.starts)[differ]
    end = np.maximum(other.starts, own.starts)[differ] + work.weeks[differ]
    opened, closed = (np.bincount(weeks, minlength=count + 1) for weeks in (first + 1, end))
    cuts = np.unique(first[np.cumsum(opened - closed)[first] == 0]).tolist()
    for begin, until in pairwise([*cuts, count]) if len(cuts) > 1 else ():
        starts, running = own.starts.copy(), own.running.copy()
        part = differ[(first >= begin) & (first < until)]
        starts[part], running[:, begin:until] = other.starts[part], other.running[:, begin:until]
        if not overlaps(work, starts):
            own = best_of([own, walker.scored((starts, running))])
    return own
