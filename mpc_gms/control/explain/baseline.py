"""The published plan as a solved problem, from which explanations try small changes."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np

from mpc_gms.analysis.risk import weekly_risk
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.ranking import Ranking
from mpc_gms.control.replanning import warm_problem
from mpc_gms.model.base import InputError
from mpc_gms.model.state import State
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, ShadowPrices, Solution
from mpc_gms.solver.schedules import capacity_with, fixed_at
from mpc_gms.solver.search import Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.solve import solve

Answer = TypeVar("Answer")
Method = Literal["exact", "solved", "priced"]
# In a larger fleet a solve for each start takes too long, and one unit hardly moves the prices.
MOST_UNITS_SOLVED = 150
# A search from a known plan is brief by default. This makes it as thorough as a first one.
THOROUGH = 12
# How many weeks a change may alter the running units beyond those that it touches.
REACH_WEEKS = 2


class Baseline:
    """It covers the weeks that are not committed, and the tail."""

    def __init__(self, state: State, search: Search) -> None:
        if state.published is None:
            raise InputError(f"{state.plant.name} has no plan yet; ask again when it has one")
        self.plan, decision = state.published, state.memory.decision
        start = decision.week + 1 if decision else self.plan.start
        self.horizon = build_horizon(state, start, max(self.plan.weeks[-1].week - start + 1, 1))
        self.weeks = [week for week in self.plan.weeks if week.week >= start]
        self.problem = warm_problem(state, self.horizon)
        self.ranking = Ranking(self.horizon, self.problem)
        self._search = replace(search, solver="swarm", time_limit=None)

    @property
    def method(self) -> Method:
        if self.problem.objective != "cost":
            return "exact"
        return self.search_method

    @property
    def search_method(self) -> Method:
        """For figures that take a search. Only cost and reserve yield prices."""
        is_small = len(self.horizon.plant.units) <= MOST_UNITS_SOLVED
        return (
            "solved" if is_small or self.problem.objective not in ("cost", "reserve") else "priced"
        )

    @cached_property
    def capacity_mw(self) -> Floats:
        return capacity_with(self.problem, self.problem.starts)

    @cached_property
    def solution(self) -> Solution:
        return self.solved(fixed_at(self.problem, self.problem.starts), THOROUGH)

    @cached_property
    def prices(self) -> ShadowPrices:
        prices = self.problem.prices or self.solution.prices
        assert prices is not None, "the swarm prices cost and reserve"
        return prices

    def solved(self, problem: Problem, effort: float) -> Solution:
        return solve(problem, replace(self._search, effort=effort))

    def recommitted(self, problem: Problem, starts: Ints, touched: Flags) -> float:
        """The value of a change to the `touched` weeks, with the running units chosen anew.

        What the search improves in other weeks is not the change's doing, and is left out.
        """
        before = self.solution.running
        after = self.solved(fixed_at(problem, starts, self.solution), 1).running
        differs = (after != before).any(axis=0)
        for _ in range(REACH_WEEKS):
            beside = np.pad(touched, 1)
            touched = touched | (differs & (beside[:-2] | beside[2:]))
        return solution_at(problem, starts, np.where(touched, after, before)).value

    def weekly_values(self, capacity_mw: Floats, more_out_mw: float = 0) -> Floats:
        """Under the objectives that commit no output, a week's value follows from its capacity."""
        net_peak_mw = self.problem.demand.net_peak_mw + more_out_mw
        if self.problem.objective == "risk":
            rates = self.problem.fleet.forced_outage_rate
            return weekly_risk(capacity_mw, rates, net_peak_mw).expected_shortfall_mw
        return np.asarray((capacity_mw.sum(axis=0) - net_peak_mw) ** 2)


def of_baseline(question: Callable[[Baseline], Answer], state: State, search: Search) -> Answer:
    """In one call, so that it can be made in another process."""
    return question(Baseline(state, search))
