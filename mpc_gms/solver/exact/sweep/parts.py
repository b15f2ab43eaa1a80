"""A reserve problem's independent parts, as the sweep takes them."""

from collections.abc import Iterator
from math import prod

import numpy as np

from mpc_gms.solver.exact.sweep.kernel import Bounds, Part
from mpc_gms.solver.problem import Floats, Ints, Problem, Work
from mpc_gms.solver.schedules import capacity_during_work

# The levels at which bounds are taken: about the plan's own, in multiples of the largest outage.
LEVELS = np.linspace(-0.3, 0.5, 16)


def independent_parts(work: Work) -> Iterator[tuple[Ints, slice]]:
    """Occurrences and weeks, cut wherever no outage within the rules and no link spans the cut."""
    first, end = work.earliest, work.latest + work.weeks
    own, other, _, _ = _binding_links(work)
    reach = end.copy()
    np.maximum.at(reach, own, end[other])
    order = np.argsort(first, kind="stable")
    cuts = np.flatnonzero(np.maximum.accumulate(reach[order])[:-1] <= first[order][1:]) + 1
    for members in np.split(order, cuts) if len(order) else ():
        yield members, slice(int(first[members].min()), int(end[members].max()))


def part_of(problem: Problem, members: Ints, weeks: slice) -> Part | None:
    """None if its states do not fit in one integer."""
    work, count = problem.work, weeks.stop - weeks.start
    least, most = _apart(work, members, count)
    looks_back = np.maximum(least, np.where(most < count, most + 1, 0)).max(axis=0)
    oldest = np.maximum(work.weeks[members], looks_back)
    if prod((oldest + 1).tolist()) >= 2**63:
        return None
    capacity_mw = problem.fleet.capacity_mw
    lost_mw = capacity_mw[work.unit] - capacity_during_work(problem)
    start_cost = np.where(work.start_breach == 0, work.start_cost, np.inf)
    limit, use = _limits(work, members)
    part = Part(
        weeks=work.weeks[members],
        oldest=oldest,
        digit=np.cumprod(np.append(1, oldest[:-1] + 1)),
        lost_mw=lost_mw[members, weeks].T.copy(),
        start_cost=start_cost[members, weeks].T.copy(),
        gross_mw=(capacity_mw.sum(axis=0) - problem.demand.net_peak_mw)[weeks],
        spare_mw=(capacity_mw.sum(axis=0) - problem.demand.required_mw)[weeks],
        limit=limit[:, weeks].T.copy(),
        use=use,
        least_apart=least,
        most_apart=most,
        twin=np.full(len(members), -1),
    )
    _pair_twins(part)
    return part


def bounds_of(part: Part, level_mw: float) -> Bounds:
    """With each week's square replaced by a tangent, every outage can be priced on its own."""
    (count, size), gross_mw = part.lost_mw.shape, part.gross_mw[:, None]
    touch_mw = np.maximum(gross_mw - level_mw - LEVELS * part.lost_mw.max(), 0)
    reserve_mw = gross_mw - touch_mw
    linear = -2 * reserve_mw[:, None] * part.lost_mw[:, :, None]  # [t, o, k]
    # An outage that alone overshoots the point of touch is sure to cost that much more.
    lift = np.maximum(part.lost_mw[:, :, None] - touch_mw[:, None], 0) ** 2
    longest = int(part.weeks.max())
    goes_on = (np.arange(longest) < part.weeks[:, None])[:, :, None]
    going = np.zeros((count, size, longest, len(LEVELS)))
    waiting = np.full((count, size, len(LEVELS)), np.inf)
    rest = np.zeros((size, longest + 1, len(LEVELS)))
    for t in reversed(range(count)):
        going[t] = (linear[t, :, None] + rest[:, 1:]) * goes_on
        going[t, :, 0] += part.start_cost[t, :, None]
        rest[:, :-1] = going[t] + lift[t, :, None] * goes_on
        if t:
            waiting[t - 1] = np.minimum(waiting[t], rest[:, 0])
    short_mw = np.maximum(-part.spare_mw, 0)
    idle = np.cumsum((reserve_mw * (reserve_mw + 2 * touch_mw))[::-1], axis=0)[::-1].copy()
    return Bounds(touch_mw, idle, going, waiting, short_mw.sum() - np.cumsum(short_mw))


def _pair_twins(part: Part) -> None:
    count = len(part.gross_mw)
    is_linked = ((part.least_apart > -count) | (part.most_apart < count)).any(axis=0)
    last: dict[bytes, int] = {}
    for o in np.flatnonzero(~is_linked).tolist():
        traits = part.weeks[o], part.lost_mw[:, o], part.start_cost[:, o], part.use[o]
        kind = b"".join(trait.tobytes() for trait in traits)
        part.twin[o], last[kind] = last.get(kind, -1), o


def _binding_links(work: Work) -> tuple[Ints, Ints, Ints, Ints]:
    """The two ends, least and most of each link that some starts within the rules would miss."""
    own = np.repeat(np.arange(len(work.unit)), np.diff(work.first_link))
    other, least, most = work.link_other, work.link_least, work.link_most
    binds = work.earliest[other] - work.latest[own] < least
    binds |= work.latest[other] - work.earliest[own] > most
    return own[binds], other[binds], least[binds], most[binds]


def _apart(work: Work, members: Ints, week_count: int) -> tuple[Ints, Ints]:
    place = np.full(len(work.unit), -1)
    place[members] = np.arange(len(members))
    own, other, least, most = _binding_links(work)
    inside = place[own] >= 0
    cells = place[other[inside]], place[own[inside]]
    least_apart = np.full((len(members), len(members)), -week_count)
    most_apart = -least_apart
    np.maximum.at(least_apart, cells, least[inside])
    np.minimum.at(most_apart, cells, most[inside])
    return least_apart, most_apart


def _limits(work: Work, members: Ints) -> tuple[Floats, Floats]:
    """[r, t] limits and [o, week, r] uses. A unit with several tasks is a limit of its own."""
    use = np.zeros((len(members), work.use.shape[1], len(work.limit)))
    for place, o in enumerate(members):
        uses = slice(work.first_use[o], work.first_use[o + 1])
        use[place][:, work.use_limit[uses]] = work.use[uses].T
    used = use.any(axis=(0, 1))
    units, tasks = np.unique(work.unit[members], return_counts=True)
    owns = work.unit[members, None, None] == units[tasks > 1]
    use = np.concatenate([use[:, :, used], owns.repeat(use.shape[1], axis=1)], axis=2)
    limit = np.vstack([work.limit[used], np.ones((owns.shape[2], work.limit.shape[1]))])
    return limit, np.ascontiguousarray(use)
