"""One week of the sweep: from each state, every set of outages that could start.

A state is the age of each occurrence: 0 until it starts, then the weeks since, up to the most that
any rule looks back. The ages are the digits of one integer. Of the ways to a state only the best is
kept, and none whose cost so far and bound on the rest reach the ceiling.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.problem import Floats, Ints

FITS = 1e-7
SAME_MW = 1e-5
# A kernel cannot see the clock, so it breaks off after this many choices.
MOST_AT_ONCE = 30_000_000
_SPREAD = np.uint64(0x9E3779B97F4A7C15)

Slots = NDArray[np.int32]


class Part(NamedTuple):
    """Occurrences that share neither a week nor a link with any other. t counts its own weeks."""

    weeks: Ints  # [o]
    oldest: Ints  # [o]
    digit: Ints  # [o] what a week of its age adds to a state
    lost_mw: Floats  # [t, o]
    start_cost: Floats  # [t, o] infinite where it may not start
    gross_mw: Floats  # [t] the reserve with no work
    spare_mw: Floats  # [t] what may be out with no shortfall
    limit: Floats  # [t, r]
    use: Floats  # [o, week of the work, r]
    least_apart: Ints  # [o, other] least <= start[o] - start[other] <= most
    most_apart: Ints
    twin: Ints  # [o] an earlier occurrence that is just like it and so may start first, or -1


class Bounds(NamedTuple):
    """What the weeks from t on cost at least, by tangents at several levels k of the reserve."""

    touch_mw: Floats  # [t, k] the capacity out at which the week's tangent touches
    idle: Floats  # [t, k] with no work
    going: Floats  # [t, o, week of the work, k] what the rest of the outage adds
    waiting: Floats  # [t, o, k] what it adds at its best start after t
    shortfall_mw: Floats  # [t] what no schedule avoids after t


class States(NamedTuple):
    """The states of one week, each with the best way to it."""

    ages: Ints
    shortfall_mw: Floats
    value: Floats
    parent: Ints  # among the states of the week before
    in_use: Ints  # [1] one more than there is room for, once they overflow


class Choices(NamedTuple):
    """Work space. A level is a number of candidates decided."""

    age: Ints  # [o]
    candidate: Ints  # [level]
    tried: Ints  # [level] 0, then 1 for waiting, then 2 for starting
    ages: Ints  # [level] the next state
    out_mw: Floats  # [level]
    start_cost: Floats  # [level]
    used: Floats  # [level, r]
    bound: Floats  # [level, k]


@kernel
def advance(
    part: Part,
    bounds: Bounds,
    t: int,
    ceiling: tuple[float, float],
    before: States,
    span: tuple[int, int],
    after: States,
    slots: Slots,
    choices: Choices,
) -> int:
    """Add what follows from a span of states. Returns the number of choices looked at."""
    work = 0
    for state in range(span[0], span[1]):
        depth = _begin(part, bounds, t, before, state, choices)
        level = 0 if depth >= 0 else -1
        choices.tried[0] = 0
        while level >= 0 and after.in_use[0] <= len(after.ages) and work < MOST_AT_ONCE:
            work += 1
            out_mw = choices.out_mw[level]
            shortfall_mw = before.shortfall_mw[state] + max(out_mw - part.spare_mw[t], 0)
            if choices.tried[level] == 0 and _is_hopeless(
                bounds, t, ceiling, choices, level, level == depth, shortfall_mw
            ):
                level -= 1
            elif level == depth:
                value = choices.start_cost[level] + (part.gross_mw[t] - out_mw) ** 2
                value += before.value[state]
                _keep(after, slots, choices.ages[level], shortfall_mw, value, state)
                level -= 1
            elif choices.tried[level] == 2:
                level -= 1
            elif _descend(part, bounds, t, choices, level):
                level += 1
    return work


@routine
def _begin(part: Part, bounds: Bounds, t: int, before: States, state: int, choices: Choices) -> int:
    """Set level 0 to the work that goes on. Returns the number of candidates; -1 for a dead end."""
    ages = before.ages[state]
    for o in range(len(part.weeks)):
        ages, choices.age[o] = divmod(ages, part.oldest[o] + 1)
    choices.ages[0], choices.out_mw[0], choices.start_cost[0] = before.ages[state], 0, 0
    for r in range(part.limit.shape[1]):
        choices.used[0, r] = 0
    for k in range(bounds.idle.shape[1]):
        choices.bound[0, k] = before.value[state] + bounds.idle[t, k]
    depth = 0
    for o in range(len(part.weeks)):
        age = choices.age[o]
        if 0 < age < part.oldest[o]:
            choices.ages[0] += part.digit[o]
        if age == 0 and _may_start(part, t, o, choices.age):
            choices.candidate[depth] = o
            depth += 1
            for k in range(bounds.idle.shape[1]):
                choices.bound[0, k] += min(bounds.going[t, o, 0, k], bounds.waiting[t, o, k])
        elif age == 0:
            for k in range(bounds.idle.shape[1]):
                choices.bound[0, k] += bounds.waiting[t, o, k]
        elif age < part.weeks[o]:
            choices.out_mw[0] += part.lost_mw[t, o]
            if not _add_use(part, t, o, age, choices.used, 0, 0):
                return -1
            for k in range(bounds.idle.shape[1]):
                choices.bound[0, k] += bounds.going[t, o, age, k]
    return depth if np.isfinite(choices.bound[0, 0]) else -1


@inner
def _may_start(part: Part, t: int, o: int, age: Ints) -> bool:
    """A link to an occurrence that has yet to start is checked again when that one does."""
    if np.isinf(part.start_cost[t, o]):
        return False
    for other in range(len(age)):
        if age[other] < part.least_apart[o, other]:
            return False
        if age[other] > 0 and age[other] > part.most_apart[o, other]:
            return False
    return True


@inner
def _add_use(part: Part, t: int, o: int, stage: int, used: Floats, level: int, to: int) -> bool:
    for r in range(part.limit.shape[1]):
        used[to, r] = used[level, r] + part.use[o, stage, r]
        if used[to, r] > part.limit[t, r] + FITS:
            return False
    return True


@inner
def _descend(part: Part, bounds: Bounds, t: int, choices: Choices, level: int) -> bool:
    """Fill the next level with the candidate's next choice, unless a rule forbids it."""
    o, starts = choices.candidate[level], choices.tried[level] == 1
    choices.tried[level] += 1
    if starts:
        twin = part.twin[o]
        if twin >= 0 and choices.ages[level] // part.digit[twin] % (part.oldest[twin] + 1) == 0:
            return False
        if not _add_use(part, t, o, 0, choices.used, level, level + 1):
            return False
    elif np.isinf(bounds.waiting[t, o, 0]):
        return False
    else:
        for r in range(part.limit.shape[1]):
            choices.used[level + 1, r] = choices.used[level, r]
    choices.tried[level + 1] = 0
    choices.ages[level + 1] = choices.ages[level] + starts * part.digit[o]
    choices.out_mw[level + 1] = choices.out_mw[level] + starts * part.lost_mw[t, o]
    choices.start_cost[level + 1] = choices.start_cost[level] + starts * part.start_cost[t, o]
    for k in range(bounds.idle.shape[1]):
        regret = bounds.going[t, o, 0, k] - bounds.waiting[t, o, k]
        choices.bound[level + 1, k] = choices.bound[level, k] + max(
            regret if starts else -regret, 0
        )
    return True


@inner
def _is_hopeless(
    bounds: Bounds,
    t: int,
    ceiling: tuple[float, float],
    choices: Choices,
    level: int,
    is_decided: bool,
    shortfall_mw: float,
) -> bool:
    more_mw = shortfall_mw + bounds.shortfall_mw[t] - ceiling[0]
    if abs(more_mw) > SAME_MW:
        return bool(more_mw > 0)
    reached = False
    for k in range(bounds.idle.shape[1]):
        # The square lies this far above its tangent, but further starts may yet close a deficit.
        beyond_mw = choices.out_mw[level] - bounds.touch_mw[t, k]
        beyond_mw = beyond_mw if is_decided else max(beyond_mw, 0)
        reached |= choices.bound[level, k] + beyond_mw * beyond_mw >= ceiling[1]
    return reached


@inner
def _keep(
    states: States, slots: Slots, ages: int, shortfall_mw: float, value: float, parent: int
) -> None:
    """`slots` is a hash table of places among the states, its length a power of two."""
    slot = np.int64((np.uint64(ages) * _SPREAD) >> np.uint64(32)) & (len(slots) - 1)
    while slots[slot] >= 0 and states.ages[slots[slot]] != ages:
        slot = (slot + 1) & (len(slots) - 1)
    place = slots[slot]
    if place < 0:
        place = states.in_use[0]
        states.in_use[0] += 1
        if place == len(states.ages):
            return
        slots[slot], states.ages[place] = place, ages
    else:
        more_mw = shortfall_mw - states.shortfall_mw[place]
        if more_mw > SAME_MW or (more_mw >= -SAME_MW and value >= states.value[place]):
            return
    states.shortfall_mw[place], states.value[place] = shortfall_mw, value
    states.parent[place] = parent
