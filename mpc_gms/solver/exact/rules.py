"""The schedule as binaries, one for each occurrence and start week, and the rules among them."""

from abc import ABC, abstractmethod

import numpy as np

from mpc_gms.solver.lp.program import Program
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import TOLERANCE, weeks_of_work
from mpc_gms.solver.solutions import solution_at


class Model(ABC):
    """The schedules that violate no more than `most_violation`. Subclasses add an objective."""

    unit = 1.0  # what one of the program's objective is worth

    def __init__(self, problem: Problem, most_violation: float) -> None:
        self.problem, self.program = problem, Program()
        work, program = problem.work, self.program
        self._room = most_violation + TOLERANCE if most_violation > 0 else 0
        allowed = np.isfinite(work.start_cost) & (work.start_breach <= self._room)
        self._start = program.add_columns(allowed, integer=True)  # [o, t]
        program.add_terms(program.add_rows(np.ones((len(allowed), 1)), 1), self._start)
        self._violation = program.add_columns(self._room)
        self._violation_sum = program.add_rows(high=0)
        program.add_terms(self._violation_sum, self._violation, -1)
        program.add_terms(self._violation_sum, self._start, work.start_breach)
        self._working = self._add_working(allowed)  # [o, t]
        self._add_limits(allowed)
        self._add_links(allowed)

    def ones(self, solution: Solution) -> Ints:
        """The binaries that are set in this solution."""
        return self._start[np.arange(len(solution.starts)), solution.starts]

    def solution(self, values: Floats) -> Solution:
        """The plan that these values of the columns stand for, scored exactly."""
        return solution_at(self.problem, values[self._start].argmax(axis=1))

    @abstractmethod
    def measure(self, solution: Solution) -> float:
        """What the program minimises, or approaches from below."""

    def refine(self, solution: Solution, values: Floats | None = None) -> bool:
        """Make the program exact at this solution. False if `values` show that it already was."""
        return False

    def _add_working(self, allowed: Flags) -> Ints:
        work, program = self.problem.work, self.program
        o, start = np.nonzero(allowed)
        which, t = weeks_of_work(work.weeks[o], start)
        reached = np.zeros(allowed.shape)
        reached[o[which], t] = 1
        working = program.add_columns(reached)
        defined = program.add_rows(np.zeros(allowed.shape), 0)
        program.add_terms(defined, working, -1)
        program.add_terms(defined[o[which], t], self._start[o, start][which])
        one_at_a_time = program.add_rows(high=np.ones(self.problem.fleet.capacity_mw.shape))
        program.add_terms(one_at_a_time[work.unit], working)
        return working

    def _add_limits(self, allowed: Flags) -> None:
        work, program = self.problem.work, self.program
        user = np.repeat(np.arange(len(allowed)), np.diff(work.first_use))
        use, start = np.nonzero(allowed[user])
        which, t = weeks_of_work(work.weeks[user[use]], start)
        use, start = use[which], start[which]
        within = program.add_rows(high=work.limit)
        program.add_terms(
            within[work.use_limit[use], t], self._start[user[use], start], work.use[use, t - start]
        )
        weight = work.limit_weight[:, None]
        excess = program.add_columns(np.isfinite(work.limit) * self._room / weight)
        program.add_terms(within, excess, -1)
        program.add_terms(self._violation_sum, excess, weight)

    def _add_links(self, allowed: Flags) -> None:
        """If one starts in a week or later, the other starts at least so much later.

        A link that misses by some weeks fails as many of these rows. Its `most` is the `least`
        of the same link listed from its other end.
        """
        work, program = self.problem.work, self.program
        owners = np.repeat(np.arange(len(allowed)), np.diff(work.first_link))
        for own, other, least in zip(owners, work.link_other, work.link_least, strict=True):
            own_weeks, other_weeks = np.flatnonzero(allowed[own]), np.flatnonzero(allowed[other])
            week = np.arange(other_weeks[0] - least + 1, own_weeks[-1] + 1)[:, None]
            follows = program.add_rows(high=np.zeros(week.shape))
            program.add_terms(follows, self._start[own, own_weeks], own_weeks >= week)
            late_enough = other_weeks >= week + least
            program.add_terms(follows, self._start[other, other_weeks], -1 * late_enough)
            missed = program.add_columns(np.full(week.shape, min(self._room, 1)))
            program.add_terms(follows, missed, -1)
            program.add_terms(self._violation_sum, missed)


class LeastViolation(Model):
    """The integer program of the least weighted breach of the rules."""

    def __init__(self, problem: Problem, most_violation: float) -> None:
        super().__init__(problem, most_violation)
        self.program.add_costs(self._violation, 1)

    def measure(self, solution: Solution) -> float:
        return solution.violation


def power_unit_mw(problem: Problem) -> float:
    """Programs count power in hundredths of a unit, so that tolerances suit a fleet of any size."""
    size_mw = problem.fleet.capacity_mw.max(axis=1)
    return float(size_mw[size_mw > 0].mean() / 100) if size_mw.any() else 1.0
