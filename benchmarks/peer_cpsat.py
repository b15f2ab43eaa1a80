"""CP-SAT from cold, on a model in its own terms: integer power, true squares, stepped fuel curves.

It leaves ramps out. Its plans are scored as any other, with exact dispatch.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import ceil, floor

import numpy as np
from ortools.sat.python import cp_model

from mpc_gms.solver.problem import Flags, Ints, Problem, Solution
from mpc_gms.solver.schedules import capacity_during_work
from mpc_gms.solver.solutions import solution_at

# Eight workers sharing two cores did no better than one for each core.
WORKERS = os.cpu_count() or 1
FUEL_STEPS = 4
PARTS_OF_A_USE = 1000


def incumbents(
    problem: Problem, most_shortfall_mw: float, seconds: float
) -> Iterator[tuple[float, Solution]]:
    """Each plan found, and when. Building the model and scoring the plans are off the clock."""
    model = _Model(problem)
    if problem.objective == "cost":
        model.add_cost()
    else:
        model.add_reserve(most_shortfall_mw)
    model.cp.minimize(sum(model.costs))
    solver, recorder = cp_model.CpSolver(), _Recorder()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
    if solver.solve(model.cp, recorder) == cp_model.MODEL_INVALID:
        raise ValueError(model.cp.validate())
    return ((when, solution_at(problem, *model.plan(values))) for when, values in recorder.found)


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[tuple[float, Ints]] = []

    def on_solution_callback(self) -> None:
        self.found.append((self.wall_time, np.array(self.response_proto.solution)))


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.cp = problem, cp_model.CpModel()
        work, fleet = problem.work, problem.fleet
        self._during_mw = capacity_during_work(problem)
        self._lost_mw = fleet.capacity_mw[work.unit] - self._during_mw
        exact = (n for n in (1, 10) if np.allclose(np.round(self._lost_mw * n), self._lost_mw * n))
        self._per_mw = next(exact, 100)
        self.costs: list[cp_model.LinearExprT] = []
        self._starts: list[dict[int, cp_model.IntVar]] = []
        self._working: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
        self._on: list[tuple[int, int, cp_model.IntVar]] = []
        self._add_starts()
        self._add_rules()

    def plan(self, values: Ints) -> tuple[Ints, Flags]:
        starts = [next(t for t, x in own.items() if values[x.index]) for own in self._starts]
        running = np.zeros(self.problem.fleet.capacity_mw.shape, bool)
        for u, t, on in self._on:
            running[u, t] |= bool(values[on.index])
        return np.array(starts, np.int64), running

    def add_reserve(self, most_shortfall_mw: float) -> None:
        demand, installed_mw = self.problem.demand, self.problem.fleet.capacity_mw.sum(axis=0)
        spare_mw, shortfalls = installed_mw - demand.required_mw, []
        avoidable = self._whole(most_shortfall_mw - np.maximum(-spare_mw, 0).sum())
        for t, lost_mw in enumerate(self._lost_mw.T):
            out = sum(self._whole(mw) * sum(self._working[o, t]) for o, mw in enumerate(lost_mw))
            gross = self._whole(installed_mw[t] - demand.net_peak_mw[t])
            least = gross - sum(map(self._whole, lost_mw))
            reserve = self.cp.new_int_var(least, gross, "")
            square = self.cp.new_int_var(0, max(least**2, gross**2), "")
            self.cp.add(reserve == gross - out)
            self.cp.add_multiplication_equality(square, [reserve, reserve])
            self.costs.append(square * (1 / self._per_mw**2))
            shortfalls.append(self.cp.new_int_var(0, max(avoidable, 0), ""))
            self.cp.add(out - shortfalls[-1] <= max(floor(spare_mw[t] * self._per_mw + 1e-6), 0))
        self.cp.add(sum(shortfalls) <= max(avoidable, 0) + len(shortfalls) * (avoidable > 0))

    def add_cost(self) -> None:
        fleet, demand = self.problem.fleet, self.problem.demand
        self._per_mw = max(self._per_mw, 10)
        was_on = fleet.was_running.astype(int).tolist()
        for t in range(self.problem.week_count):
            output = ready = 0
            for u in range(len(was_on)):
                modes = [(mw, self._add_mode(u, t, open_)) for mw, open_ in self._modes(u, t)]
                output += sum(self._add_output(u, t, mw, on) for mw, on in modes)
                counted = self._modes(u, t) if fleet.quick_start[u] else modes
                ready += sum(self._whole(mw) * share for mw, share in counted)
                is_on, started = sum(on for _, on in modes), self.cp.new_bool_var("")
                self.cp.add(started >= is_on - was_on[u])
                self.costs.append(fleet.start_cost[u] * started)
                was_on[u] = is_on
            mean, required = self._whole(demand.mean_mw[t]), demand.required_mw[t]
            bought = self._add_priced(demand.mean_mw[t], demand.highest_price[t])
            dumped = self._add_priced(fleet.capacity_mw[:, t].sum(), -demand.lowest_price[t])
            wind = self._add_priced(demand.wind_mw[t], 0)
            self.cp.add(output + wind + bought - dumped == mean)
            shortfall = self._add_priced(max(required + 1, 0), demand.shortfall_price)
            self.cp.add(ready + shortfall >= ceil(required * self._per_mw - 1e-6))

    def _whole(self, mw: float) -> int:
        return round(float(mw) * self._per_mw)

    def _add_starts(self) -> None:
        work = self.problem.work
        for o, weeks in enumerate(work.weeks.tolist()):
            allowed = np.flatnonzero(work.start_breach[o] == 0).tolist()
            self._starts.append({t: self.cp.new_bool_var("") for t in allowed})
            self.cp.add_exactly_one(self._starts[o].values())
            for start, chosen in self._starts[o].items():
                self.costs.append(work.start_cost[o, start] * chosen)
                for t in range(start, start + weeks):
                    self._working[o, t].append(chosen)

    def _add_rules(self) -> None:
        work, used = self.problem.work, defaultdict(list)
        for first, end in pairwise(work.first_of_unit.tolist()):
            for t in range(self.problem.week_count if end - first > 1 else 0):
                self.cp.add_at_most_one(x for o in range(first, end) for x in self._working[o, t])
        week = [sum(t * chosen for t, chosen in own.items()) for own in self._starts]
        for o, own in enumerate(self._starts):
            for link in range(work.first_link[o], work.first_link[o + 1]):
                self.cp.add(week[work.link_other[link]] - week[o] >= int(work.link_least[link]))
            for use in range(work.first_use[o], work.first_use[o + 1]):
                for start, chosen in own.items():
                    for t, need in enumerate(work.use[use, : work.weeks[o]].tolist(), start):
                        used[work.use_limit[use], t].append(round(PARTS_OF_A_USE * need) * chosen)
        for cell, terms in used.items():
            if np.isfinite(work.limit[cell]):
                self.cp.add(sum(terms) <= round(PARTS_OF_A_USE * work.limit[cell]))

    def _modes(self, u: int, t: int) -> list[tuple[float, cp_model.LinearExprT]]:
        """Each capacity that the unit may have in the week, and whether it has it."""
        own = range(*self.problem.work.first_of_unit[u : u + 2])
        derated = [(self._during_mw[o, t], sum(self._working[o, t])) for o in own]
        whole = self.problem.fleet.capacity_mw[u, t], 1 - sum(working for _, working in derated)
        return [(mw, has_it) for mw, has_it in (whole, *derated) if mw > 0]

    def _add_mode(self, u: int, t: int, has_it: cp_model.LinearExprT) -> cp_model.IntVar:
        on = self.cp.new_bool_var("")
        self.cp.add(on == has_it if self.problem.fleet.must_run[u, t] else on <= has_it)
        self._on.append((u, t, on))
        return on

    def _add_output(
        self, u: int, t: int, most_mw: float, on: cp_model.IntVar
    ) -> cp_model.LinearExprT:
        fleet = self.problem.fleet
        least_mw, slope, bend = (
            fleet.min_mw[u],
            fleet.marginal_cost[u, t],
            fleet.quadratic_cost[u, t],
        )
        self.costs.append((fleet.no_load_cost[u, t] + (slope + bend * least_mw) * least_mw) * on)
        output = self._whole(least_mw) * on
        for low, high in pairwise(np.linspace(least_mw, most_mw, 1 + (FUEL_STEPS if bend else 1))):
            width = self._whole(high) - self._whole(low)
            step = self._add_priced(width / self._per_mw, slope + bend * (low + high))
            self.cp.add(step <= width * on)
            output += step
        return output

    def _add_priced(self, most_mw: float, price: float) -> cp_model.IntVar:
        power = self.cp.new_int_var(0, self._whole(most_mw), "")
        self.costs.append(float(price) / self._per_mw * power)
        return power
