"""The reserve objective: least shortfall, then the least sum of squares, from tangents."""

import numpy as np

from mpc_gms.solver.exact.rules import Model, power_unit_mw
from mpc_gms.solver.problem import Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import TOLERANCE, capacity_during_work, weeks_of_work

# Where the first tangents touch: about a level reserve, in multiples of the largest outage.
FIRST_TANGENTS = np.sinh(np.linspace(-3.5, 3.5, 21)) / np.sinh(3.5)


class _Capacity(Model):
    def __init__(self, problem: Problem, most_violation: float, most_shortfall_mw: float) -> None:
        super().__init__(problem, most_violation)
        program, fleet = self.program, problem.fleet
        self._mw = mw = power_unit_mw(problem)
        self._lost = (fleet.capacity_mw[problem.work.unit] - capacity_during_work(problem)) / mw
        installed_mw = fleet.capacity_mw.sum(axis=0)
        self._gross = (installed_mw - problem.demand.net_peak_mw) / mw
        self._out = program.add_columns(self._lost.sum(axis=0))  # [t]
        defined = program.add_rows(np.zeros(problem.week_count), 0)
        program.add_terms(defined, self._out, -1)
        program.add_terms(defined, self._working, self._lost)
        room = (most_shortfall_mw + TOLERANCE) / mw if most_shortfall_mw > 0 else 0
        self._shortfall = program.add_columns(np.full(problem.week_count, room))
        program.add_terms(program.add_rows(high=room), self._shortfall)
        enough = program.add_rows(high=(installed_mw - problem.demand.required_mw) / mw)
        program.add_terms(enough, self._out)
        program.add_terms(enough, self._shortfall, -1)


class LeastShortfall(_Capacity):
    """The integer program of the least missing reserve."""

    def __init__(self, problem: Problem, most_violation: float, most_shortfall_mw: float) -> None:
        super().__init__(problem, most_violation, most_shortfall_mw)
        self.unit = self._mw
        self.program.add_costs(self._shortfall, 1)

    def measure(self, solution: Solution) -> float:
        return solution.shortfall_mw


class LevelReserve(_Capacity):
    """The integer program of the least sum of squared reserves."""

    def __init__(self, problem: Problem, most_violation: float, most_shortfall_mw: float) -> None:
        super().__init__(problem, most_violation, most_shortfall_mw)
        program, count = self.program, problem.week_count
        self.unit = self._mw**2
        program.offset = problem.fixed_value.sum() / self.unit
        program.add_costs(self._start, problem.work.start_cost / self.unit)
        self._square = program.add_columns(np.full(count, np.inf))
        program.add_costs(self._square, 1)
        self._touched: set[tuple[int, float]] = set()
        level = self._level_out()
        self._touch(np.zeros(count))
        for step in FIRST_TANGENTS * self._lost.max(initial=0):
            self._touch(np.maximum(level + step, 0))

    def measure(self, solution: Solution) -> float:
        return solution.value

    def refine(self, solution: Solution, values: Floats | None = None) -> bool:
        return self._touch(self._out_at(solution.starts))

    def _out_at(self, starts: Ints) -> Floats:
        o, t = weeks_of_work(self.problem.work.weeks, starts)
        return np.bincount(t, self._lost[o, t], self.problem.week_count).astype(float)

    def _level_out(self) -> Floats:
        """[t] the capacity out if all the work could be poured into the weeks like water."""
        total = self._out_at(self.problem.starts).sum()
        highest_first = np.sort(self._gross)[::-1]
        levels = (np.cumsum(highest_first) - total) / np.arange(1, len(highest_first) + 1)
        return np.asarray(np.maximum(self._gross - levels.max(), 0))

    def _touch(self, out: Floats) -> bool:
        """Add each week's tangent at this capacity out, unless it is there.

        An outage larger than `out` is known to overshoot it, which lifts the tangent: the square
        of a sum's overshoot is at least the sum of its parts'.
        """
        new = set(enumerate(np.round(out, 9).tolist())) - self._touched
        self._touched |= new
        t = np.array(sorted(week for week, _ in new), np.int64)
        reserve = self._gross[t] - out[t]
        above = self.program.add_rows(low=reserve * (reserve + 2 * out[t]))
        self.program.add_terms(above, self._square[t])
        self.program.add_terms(above, self._out[t], 2 * reserve)
        overshoot = np.maximum(self._lost[:, t] - out[t], 0)
        self.program.add_terms(above, self._working[:, t], -(overshoot**2))
        return bool(new)
