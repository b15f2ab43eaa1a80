"""What a choice of starts means, in plain numpy."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, Solution, Work

TOLERANCE = 1e-7


def capacity_left(capacity_mw: ArrayLike, lost_mw: ArrayLike, min_mw: ArrayLike) -> Floats:
    """What a loss leaves. Less than the minimum output counts as nothing."""
    left_mw = np.subtract(capacity_mw, lost_mw)
    return np.where((left_mw > TOLERANCE) & (left_mw >= np.subtract(min_mw, TOLERANCE)), left_mw, 0)


def capacity_during_work(problem: Problem) -> Floats:
    """[o, t] what the occurrence's unit offers in a week of the work."""
    work, fleet = problem.work, problem.fleet
    return capacity_left(
        fleet.capacity_mw[work.unit], work.lost_mw[:, None], fleet.min_mw[work.unit, None]
    )


def weeks_of_work(weeks: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """One entry for each week of each outage: which outage, and which week."""
    which = np.repeat(np.arange(len(weeks)), weeks)
    return which, starts[which] + np.arange(len(which)) - (np.cumsum(weeks) - weeks)[which]


def capacity_with(problem: Problem, starts: Ints) -> Floats:
    """[u, t] with the outages at these starts."""
    work, fleet = problem.work, problem.fleet
    o, t = weeks_of_work(work.weeks, starts)
    u = work.unit[o]
    capacity_mw = fleet.capacity_mw.copy()
    capacity_mw[u, t] = capacity_left(capacity_mw[u, t], work.lost_mw[o], fleet.min_mw[u])
    return capacity_mw


def violation_of(work: Work, starts: Ints) -> float:
    """The weight of the rules that these starts break."""
    everyone = np.arange(len(starts))
    user = np.repeat(everyone, np.diff(work.first_use))
    use, t = weeks_of_work(work.weeks[user], starts[user])
    used = np.zeros(work.limit.shape)
    np.add.at(used, (work.use_limit[use], t), work.use[use, t - starts[user[use]]])
    excess = np.where(used > work.limit + TOLERANCE, used - work.limit, 0)
    own = work.start_breach[everyone, starts].sum()
    return float(
        own + work.limit_weight @ excess.sum(axis=1) + missed_links(work, starts).sum() / 2
    )


def missed_links(work: Work, starts: Ints) -> Ints:
    """[link] by how many weeks. Each is listed from both of its ends."""
    apart = starts[work.link_other] - np.repeat(starts, np.diff(work.first_link))
    return np.asarray(np.maximum(np.maximum(work.link_least - apart, apart - work.link_most), 0))


def restricted(problem: Problem, forbidden: Flags, extra_cost: ArrayLike = 0) -> Problem:
    """The problem without some starts, by occurrence and week, and with others dearer."""
    cost = np.where(forbidden, np.inf, np.add(problem.work.start_cost, extra_cost))
    breach = np.where(forbidden, np.inf, problem.work.start_breach)
    least = breach == breach.min(axis=1, keepdims=True)
    work = problem.work._replace(
        start_cost=cost,
        start_breach=breach,
        earliest=least.argmax(axis=1),
        latest=problem.week_count - 1 - least[:, ::-1].argmax(axis=1),
    )
    return replace(problem, work=work)


def beginning_from(problem: Problem, solution: Solution) -> Problem:
    """The problem, with this solution as the plan to begin from."""
    known = np.ones(len(solution.starts), bool)
    return replace(
        problem,
        starts=solution.starts,
        published=known,
        running=solution.running,
        prices=solution.prices,
    )


def fixed_at(problem: Problem, starts: Ints, near: Solution | None = None) -> Problem:
    """The problem with only the running units left to choose, beginning from those of `near`."""
    fixed = restricted(problem, np.arange(problem.week_count) != starts[:, None])
    return replace(fixed if near is None else beginning_from(fixed, near), starts=starts)


def overlaps(work: Work, starts: Ints) -> bool:
    """Whether two outages of one unit share a week."""
    order = np.lexsort((starts, work.unit))
    same_unit = np.diff(work.unit[order]) == 0
    return bool((same_unit & (np.diff(starts[order]) < work.weeks[order][:-1])).any())


def without_overlaps(work: Work, wanted: Ints) -> Ints:
    """Possible starts: the wanted ones where they can be had, else the first that breach least."""
    everyone, count = np.arange(len(wanted)), work.start_cost.shape[1]
    inside = np.clip(wanted, 0, count - 1)
    kept = (wanted == inside) & np.isfinite(work.start_cost[everyone, inside])
    starts = np.where(kept, wanted, work.earliest)
    for u in np.flatnonzero(np.diff(work.first_of_unit) > 1):
        own = everyone[work.first_of_unit[u] : work.first_of_unit[u + 1]]
        order = own[np.lexsort((starts[own], ~kept[own]))]
        if not _place_in_turn(work, order, starts):
            # One after another up to the last week, which the horizon has room for.
            turn = own[np.argsort(starts[own], kind="stable")]
            first = count - work.weeks[own].sum()
            starts[turn] = first + np.cumsum(work.weeks[turn]) - work.weeks[turn]
    return starts


def _place_in_turn(work: Work, order: Ints, starts: Ints) -> bool:
    taken: list[tuple[int, int]] = []
    for o in order.tolist():
        start, weeks = int(starts[o]), int(work.weeks[o])
        if any(start < end and first < start + weeks for first, end in taken):
            breach = np.where(np.isfinite(work.start_cost[o]), work.start_breach[o], np.inf)
            for first, end in taken:
                breach[max(first - weeks + 1, 0) : end] = np.inf
            if np.isinf(breach.min()):
                return False
            starts[o] = start = int(breach.argmin())
        taken.append((start, start + weeks))
    return True
