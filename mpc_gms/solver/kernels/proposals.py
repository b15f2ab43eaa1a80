"""Which outages to try moving, and where to."""

from math import inf
from typing import NamedTuple

from mpc_gms.solver.kernels.jit import inner
from mpc_gms.solver.kernels.randomness import below, uniform
from mpc_gms.solver.kernels.walk import Walk
from mpc_gms.solver.problem import Floats, Ints, Work


class MoveGuide(NamedTuple):
    """Which outages may move, their promising starts, and the mix of kinds of move."""

    movable: Ints  # the occurrences with a choice, by size, so that neighbours are alike
    likely: Ints  # [o, k] starts that the shadow prices favour
    mix: Floats  # the cumulative shares of shifts, jumps, swaps and rotations
    alike: int  # how far along `movable` a partner of similar size may be


@inner
def propose(work: Work, guide: MoveGuide, walk: Walk) -> int:
    """Write a move into the walk. Returns how many outages it moves, 0 if it is impossible."""
    stream, place = walk.stream, below(walk.stream, len(guide.movable))
    a = guide.movable[place]
    start, kind = walk.starts[a], uniform(stream)
    walk.moved[0], size = a, 1
    if kind < guide.mix[0]:
        step = below(stream, 6)
        walk.moved_to[0] = start + (1 + step // 4) * (1 - 2 * (step & 1))
    elif kind < guide.mix[1]:
        walk.moved_to[0] = _jump(work, guide, walk, a)
    else:
        b = _partner(work, guide, walk, place)
        if b == a:
            return 0
        walk.moved[1], size = b, 2
        if kind < guide.mix[2]:
            _swap(work, walk, a, b)
        else:
            c = _partner(work, guide, walk, place)
            if c in (a, b):
                return 0
            walk.moved[2], size = c, 3
            for k in range(3):
                walk.moved_to[k] = _in_place_of(work, walk, walk.moved[k], walk.moved[(k + 1) % 3])
    return size if is_possible(work, walk, size) else 0


@inner
def _jump(work: Work, guide: MoveGuide, walk: Walk, o: int) -> int:
    kind = below(walk.stream, 16)
    if kind == 0 and walk.tally[0].best_violation > 0:
        return below(walk.stream, work.start_cost.shape[1])
    if kind >= 8:
        return int(guide.likely[o, below(walk.stream, guide.likely.shape[1])])
    return int(work.earliest[o] + below(walk.stream, work.latest[o] - work.earliest[o] + 1))


@inner
def _partner(work: Work, guide: MoveGuide, walk: Walk, place: int) -> int:
    """Another occurrence, often of similar size, and if possible one within the first's window."""
    a, count = guide.movable[place], len(guide.movable)
    reach = guide.alike if below(walk.stream, 2) else count
    first = max(place - reach, 0)
    choices, b = min(place + reach + 1, count) - first, a
    for _ in range(4):
        b = guide.movable[first + below(walk.stream, choices)]
        start = walk.starts[b]
        if b != a and work.earliest[a] - work.weeks[b] < start < work.latest[a] + work.weeks[a]:
            break
    return int(b)


@inner
def _in_place_of(work: Work, walk: Walk, o: int, other: int) -> int:
    """The start that lines an outage up with the other's first week, or with its last."""
    return int(walk.starts[other] + below(walk.stream, 2) * (work.weeks[other] - work.weeks[o]))


@inner
def _swap(work: Work, walk: Walk, a: int, b: int) -> None:
    walk.moved_to[0] = _in_place_of(work, walk, a, b)
    walk.moved_to[1] = _in_place_of(work, walk, b, a)
    if below(walk.stream, 8) == 0:
        walk.moved_to[1] += 2 * below(walk.stream, 2) - 1


@inner
def is_possible(work: Work, walk: Walk, size: int) -> bool:
    """Whether the move's starts are allowed and overlap nothing. It fills `moved_from`."""
    for k in range(size):
        o, start = walk.moved[k], walk.moved_to[k]
        walk.moved_from[k] = walk.starts[o]
        if start == walk.starts[o] or not 0 <= start < work.start_cost.shape[1]:
            return False
        breach = work.start_breach[o, start]
        # Once a plan keeps every rule, leaving a window leads nowhere.
        if breach == inf or (breach > 0 and walk.tally[0].best_violation == 0):
            return False
    for k in range(size):
        if would_overlap(work, walk, walk.moved[k], walk.moved_to[k], size):
            return False
    return True


@inner
def would_overlap(work: Work, walk: Walk, o: int, start: int, size: int) -> bool:
    """With another outage of its unit, once the first `size` outages of the move have moved."""
    u = work.unit[o]
    for other in range(work.first_of_unit[u], work.first_of_unit[u + 1]):
        if other != o:
            others_start = walk.starts[other]
            for k in range(size):
                if walk.moved[k] == other:
                    others_start = walk.moved_to[k]
            if start - work.weeks[other] < others_start < start + work.weeks[o]:
                return True
    return False
