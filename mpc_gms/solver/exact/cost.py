"""The cost objective: commitment, output and ramps, with the fuel curves from tangents.

A unit runs in one of its modes: whole, or derated by one of its tasks. Each mode has a binary and
an output of its own, and its tangents are scaled by that binary, which keeps the relaxation tight.
"""

import numpy as np

from mpc_gms.solver.dispatch.weekly import clearing_prices
from mpc_gms.solver.exact.rules import Model, power_unit_mw
from mpc_gms.solver.pricing.market import typical_price
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import capacity_during_work, capacity_with, weeks_of_work
from mpc_gms.solver.solutions import solution_at

FIRST_TANGENTS = 4
# In the program's money, of which a unit's week at full load costs about 100.
NEGLIGIBLE = 1e-7


class LeastCost(Model):
    """The integer program of the cost objective."""

    def __init__(self, problem: Problem, most_violation: float) -> None:
        super().__init__(problem, most_violation)
        fleet, work, program = problem.fleet, problem.work, self.program
        self._mw = power_unit_mw(problem)
        self._price = typical_price(fleet) or float(np.abs(problem.demand.highest_price).max()) or 1
        self.unit = self._mw * self._price
        program.offset = problem.fixed_value.sum() / self.unit
        program.add_costs(self._start, work.start_cost / self.unit)
        during_mw = capacity_during_work(problem)
        self._derates = np.flatnonzero(during_mw.any(axis=1))
        self._owner = np.append(np.arange(len(fleet.min_mw)), work.unit[self._derates])  # [mode]
        self._most = np.vstack([fleet.capacity_mw, during_mw[self._derates]]) / self._mw
        self._least = np.minimum(fleet.min_mw[self._owner, None] / self._mw, self._most)
        self._on = program.add_columns(self._most > 0, integer=True)  # [mode, t]
        self._output = program.add_columns(self._most)
        self._add_commitment()
        self._add_fuel()
        self._add_demand()
        self._add_reserve((fleet.capacity_mw[work.unit] - during_mw) / self._mw)
        self._add_ramps()

    def ones(self, solution: Solution) -> Ints:
        return np.append(super().ones(solution), self._on[self._modes_on(solution)])

    def solution(self, values: Floats) -> Solution:
        running = np.zeros(self.problem.fleet.capacity_mw.shape, bool)
        np.logical_or.at(running, self._owner, values[self._on] > 0.5)
        return solution_at(self.problem, values[self._start].argmax(axis=1), running)

    def measure(self, solution: Solution) -> float:
        return solution.value

    def refine(self, solution: Solution, values: Floats | None = None) -> bool:
        """Touch each curve at the week's price, so that a unit standing in is exact as well."""
        problem, fleet, owner, on = self.problem, self.problem.fleet, self._owner, solution.running
        high_mw = capacity_with(problem, solution.starts) * on
        price = clearing_prices(problem, slice(None), fleet.min_mw[:, None] * on, high_mw)[1]
        response = 0.5 / np.maximum(fleet.quadratic_cost, 1e-200)
        mw = np.where(on, solution.output_mw, (price - fleet.marginal_cost) * response)
        added = self._touch(mw[owner] / self._mw)
        if values is not None and not added:
            added = self._touch(np.where(values[self._on] > 0.5, values[self._output], 0))
        return added

    def _modes_on(self, solution: Solution) -> Flags:
        work = self.problem.work
        working = np.zeros(self._working.shape, bool)
        working[weeks_of_work(work.weeks, solution.starts)] = True
        whole = np.ones(solution.running.shape, bool)
        np.logical_and.at(whole, work.unit, ~working)
        in_mode = np.vstack([whole, working[self._derates]])
        return np.asarray(in_mode & solution.running[self._owner])

    def _add_commitment(self) -> None:
        fleet, program, owner = self.problem.fleet, self.program, self._owner
        units = len(fleet.min_mw)
        whole = (np.arange(len(owner)) < units)[:, None] * np.ones(self._on.shape)
        must = fleet.must_run[owner] & (self._most > 0)
        available = program.add_rows(np.where(must, whole, -np.inf), whole)
        program.add_terms(available, self._on)
        program.add_terms(available[self.problem.work.unit], self._working)
        program.add_terms(available[units:], self._working[self._derates], -1)
        for sign, limit in (1, self._most), (-1, self._least):
            within = program.add_rows(high=np.zeros(self._on.shape))
            program.add_terms(within, self._output, sign)
            program.add_terms(within, self._on, -sign * limit)
        started = program.add_columns(np.ones(fleet.capacity_mw.shape))
        program.add_costs(started, fleet.start_cost[:, None] / self.unit)
        before = np.zeros(started.shape)
        before[:, 0] = fleet.was_running
        rise = program.add_rows(high=before)
        program.add_terms(rise, started, -1)
        program.add_terms(rise[owner], self._on)
        program.add_terms(rise[owner, 1:], self._on[:, :-1], -1)

    def _add_fuel(self) -> None:
        fleet, program, owner = self.problem.fleet, self.program, self._owner
        program.add_costs(self._on, fleet.no_load_cost[owner] / self.unit)
        program.add_costs(self._output, fleet.marginal_cost[owner] / self._price)
        self._bend = fleet.quadratic_cost[owner] * self._mw / self._price
        self._curve = program.add_columns(self._bend * self._most**2)
        program.add_costs(self._curve, 1)
        self._touched = [np.zeros(self._on.shape)]
        for share in np.linspace(0, 1, FIRST_TANGENTS):
            self._touch(self._least + share * (self._most - self._least))

    def _touch(self, output: Floats) -> bool:
        """Add tangents at these outputs, where those that are there fall short of the curve."""
        output = np.clip(output, self._least, self._most)
        nearest = np.abs(np.array(self._touched) - output).min(axis=0)
        new = self._bend * nearest**2 > NEGLIGIBLE
        self._touched.append(output * new)
        slope = (2 * self._bend * output)[new]
        above = self.program.add_rows(low=np.zeros(len(slope)))
        self.program.add_terms(above, self._curve[new])
        self.program.add_terms(above, self._output[new], -slope)
        self.program.add_terms(above, self._on[new], slope * output[new] / 2)
        return bool(new.any())

    def _add_demand(self) -> None:
        demand, program, mw = self.problem.demand, self.program, self._mw
        bought = program.add_columns(demand.mean_mw / mw)
        dumped = program.add_columns(self._most.sum(axis=0))
        program.add_costs(bought, demand.highest_price / self._price)
        program.add_costs(dumped, -demand.lowest_price / self._price)
        met = program.add_rows((demand.mean_mw - demand.wind_mw) / mw, demand.mean_mw / mw)
        program.add_terms(met, self._output)
        program.add_terms(met, bought)
        program.add_terms(met, dumped, -1)

    def _add_reserve(self, lost: Floats) -> None:
        fleet, demand, program = self.problem.fleet, self.problem.demand, self.program
        shortfall = program.add_columns(np.maximum(demand.required_mw, 0) / self._mw)
        program.add_costs(shortfall, demand.shortfall_price / self._price)
        quick = fleet.quick_start[:, None]
        standing_by_mw = (fleet.capacity_mw * quick).sum(axis=0)
        ready = program.add_rows(low=(demand.required_mw - standing_by_mw) / self._mw)
        program.add_terms(ready, shortfall)
        program.add_terms(ready, self._on, self._most * ~quick[self._owner])
        program.add_terms(ready, self._working, -lost * quick[self.problem.work.unit])

    def _add_ramps(self) -> None:
        """A ramp holds between running weeks, and gives way to a limit that it cannot reach."""
        fleet, program, mw = self.problem.fleet, self.program, self._mw
        for u in range(len(fleet.min_mw)):
            modes = self._owner == u
            on, output, most = self._on[modes], self._output[modes], self._most[modes]
            up, down = fleet.ramp_up_mw[u] / mw, fleet.ramp_down_mw[u] / mw
            was, least, size = fleet.was_output_mw[u] / mw, fleet.min_mw[u] / mw, most.max()
            if max(was + up, least) < size:
                program.add_terms(program.add_rows(high=max(was + up, least)), output[:, 0])
            if was - down > least:
                held = program.add_rows(low=0)
                program.add_terms(held, output[:, 0])
                program.add_terms(held, on[:, 0], -np.minimum(was - down, most[:, 0]))
            if up < size - least:
                rises = program.add_rows(high=np.full(most.shape[1] - 1, size))
                program.add_terms(rises, output[:, 1:])
                program.add_terms(rises, output[:, :-1], -1)
                program.add_terms(rises, on[:, :-1], size - up)
            if down < size - least:
                jump = np.fmax(was - down * np.arange(2, most.shape[1] + 1) - most[:, 1:], 0)
                falls = program.add_rows(high=np.full(most.shape[1] - 1, size))
                program.add_terms(falls, output[:, :-1])
                program.add_terms(falls, output[:, 1:], -1)
                program.add_terms(falls, on[:, 1:], size - down - jump)
