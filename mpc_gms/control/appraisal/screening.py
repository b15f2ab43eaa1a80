"""A quick look at every other week for some outages, to find the few that deserve a close one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpc_gms.control.appraisal.held_plan import HeldPlan
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.control.compile.work import in_solver_order
from mpc_gms.control.ranking import Ranking
from mpc_gms.control.replanning import with_known_prices
from mpc_gms.model.days import last_of
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.weeks import Week
from mpc_gms.solver.objectives import landscape_of


class Candidate(NamedTuple):
    """One start. Less is better, and each figure is against the work's own days."""

    broken: float
    unserved_mw: float
    shortfall_mw: float
    value: float  # an estimate
    weeks_away: int
    start: Week


def screened(
    held: HeldPlan,
    works: Sequence[Occurrence],
    reach_weeks: int,
    is_wanted: Callable[[Candidate], bool] = lambda _: True,
) -> Iterator[tuple[Occurrence, list[Candidate]]]:
    """Each work's other starts that are wanted, best first. With no window it may go so far."""
    given = {work.id: work for work in works}
    loose = {
        work.id: Occurrence(
            work.order.model_copy(update={"state": "proposed"}),
            work.window or (work.order.start - reach_weeks, work.order.end + reach_weeks),
            work.constraints,
        )
        for work in works
    }
    horizon = replace(
        held.horizon,
        work=held.horizon.work | loose,
        occurrences=tuple(loose.values()),
        fixed=tuple(one for one in held.horizon.fixed if one.order not in loose),
    )
    starts = {work.id: work.order.start for work in works}
    problem = with_known_prices(held.state, horizon, compile_problem(horizon, starts))
    ranking, values = Ranking(horizon, problem), landscape_of(problem).start_values(problem)

    def candidates(o: int, own: int, tested: list[int]) -> list[Candidate]:
        table = np.vstack([ranking.by_start(problem.starts, o, [own, *tested])[:3], values[o]])
        possible = np.flatnonzero(np.isfinite(table[0]))
        table[0] = np.nan_to_num(table[0], posinf=1e9)  # its own days may clash with other work
        table -= table[:, own, None]
        found = (
            Candidate._make((*figures, abs(t - own), horizon.start + t))
            for t, figures in zip(possible.tolist(), table.T[possible].tolist(), strict=True)
            if t != own
        )
        return sorted(filter(is_wanted, found))

    for o, work in enumerate(in_solver_order(horizon)):
        own = work.order.start - horizon.start
        found = candidates(o, own, [])
        if found and ranking.stranded:
            found = candidates(o, own, [one.start - horizon.start for one in found])
        yield given[work.id], found


def moved_to(work: Occurrence, start: Week) -> Occurrence:
    """On the same weekday, and for as long."""
    first_day = start.day(work.weekday)
    days = {"first_day": first_day, "last_day": last_of(first_day, work.order.days)}
    return Occurrence(work.order.model_copy(update=days), work.window, work.constraints)
