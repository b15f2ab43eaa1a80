"""Each independent part swept week by week, as far as the work limit allows."""

import numpy as np

from mpc_gms.solver.exact.sweep.kernel import MOST_AT_ONCE, SAME_MW, Choices, Part, States, advance
from mpc_gms.solver.exact.sweep.parts import LEVELS, bounds_of, independent_parts, part_of
from mpc_gms.solver.problem import Ints, Problem, Solution
from mpc_gms.solver.runtime import Runtime
from mpc_gms.solver.schedules import restricted, weeks_of_work
from mpc_gms.solver.solutions import solution_at

# For each part: the states of one week and of all weeks, and the choices looked at.
MOST_STATES, MOST_STATES_IN_ALL = 2**21, 2**24
MOST_CHOICES = 200_000_000
CHOICES_BETWEEN_PAUSES = 1_000_000
# Under a time limit, HiGHS is left the rest.
LAST_SHARE_OF_TIME = 0.85


def settle_parts(
    problem: Problem, best: Solution, runtime: Runtime
) -> tuple[Problem, Solution, bool]:
    """The problem with the parts that were solved held at their optimum, the best plan, and
    whether that was every part. `best` must keep the rules."""
    starts, settled = best.starts.copy(), np.zeros(len(best.starts), bool)
    for members, weeks in sorted(independent_parts(problem.work), key=lambda part: len(part[0])):
        part = part_of(problem, members, weeks)
        optimum = None if part is None else _sweep(part, starts[members] - weeks.start, runtime)
        if optimum is not None:
            starts[members], settled[members] = optimum + weeks.start, True
    elsewhere = np.arange(problem.week_count) != starts[:, None]
    held = restricted(problem, settled[:, None] & elsewhere)
    return held, solution_at(problem, starts), bool(settled.all())


def _sweep(part: Part, known: Ints, runtime: Runtime) -> Ints | None:
    """The best starts, which are the `known` ones unless any beat them. None if it gave up."""
    o, t = weeks_of_work(part.weeks, known)
    out_mw = np.bincount(t, part.lost_mw[t, o], len(part.gross_mw))
    reserve_mw = part.gross_mw - out_mw
    value = float((reserve_mw**2).sum() + part.start_cost[known, np.arange(len(known))].sum())
    ceiling = float(np.maximum(out_mw - part.spare_mw, 0).sum()), value * (1 - 1e-11)
    bounds, choices = bounds_of(part, float(reserve_mw[np.unique(t)].mean())), _new_choices(part)
    before, after = _new_states(), _new_states()
    before.in_use[0] = 1
    slots = np.empty(2 * MOST_STATES, np.int32)
    runtime.prepare(advance, part, bounds, 0, ceiling, before, (0, 0), after, slots, choices)
    trail: list[tuple[Ints, Ints]] = []
    work = kept = 0
    for week in range(len(part.gross_mw)):
        slots[:], after.in_use[0] = -1, 0
        first, pause = 0, 1
        while first < before.in_use[0]:
            span = first, min(first + pause, int(before.in_use[0]))
            done = advance(part, bounds, week, ceiling, before, span, after, slots, choices)
            first, work = span[1], work + done
            pause = min(4 * pause, 1 + pause * CHOICES_BETWEEN_PAUSES // max(done, 1))
            is_late = runtime.must_stop or runtime.time_used > LAST_SHARE_OF_TIME
            is_full = after.in_use[0] > min(MOST_STATES, MOST_STATES_IN_ALL - kept)
            if is_late or is_full or done >= MOST_AT_ONCE or work > MOST_CHOICES:
                return None
        count = int(after.in_use[0])
        if not count:
            return known
        trail.append((after.ages[:count].copy(), after.parent[:count].astype(np.int32)))
        before, after, kept = after, before, kept + count
    return _traced(part, before, trail)


def _traced(part: Part, last: States, trail: list[tuple[Ints, Ints]]) -> Ints:
    """The starts on the way to the best of the last states."""
    shortfall_mw, value = last.shortfall_mw[: last.in_use[0]], last.value[: last.in_use[0]]
    state = np.where(shortfall_mw <= shortfall_mw.min() + SAME_MW, value, np.inf).argmin()
    starts = np.zeros(len(part.weeks), np.int64)
    for ages, parent in reversed(trail):
        starts += ages[state] // part.digit % (part.oldest + 1) == 0
        state = parent[state]
    return starts


def _new_states() -> States:
    ages, parent = np.zeros((2, MOST_STATES), np.int64)
    shortfall_mw, value = np.zeros((2, MOST_STATES))
    return States(ages, shortfall_mw, value, parent, np.zeros(1, np.int64))


def _new_choices(part: Part) -> Choices:
    levels = len(part.weeks) + 1
    return Choices(
        age=np.zeros(len(part.weeks), np.int64),
        candidate=np.zeros(levels, np.int64),
        tried=np.zeros(levels, np.int64),
        ages=np.zeros(levels, np.int64),
        out_mw=np.zeros(levels),
        start_cost=np.zeros(levels),
        used=np.zeros((levels, part.limit.shape[1])),
        bound=np.zeros((levels, len(LEVELS))),
    )
