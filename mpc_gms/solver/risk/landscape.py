"""The risk objective's grid and tables. The search may round; the checker's figure is exact."""

from typing import Any

import numpy as np

from mpc_gms.solver.kernels.walk import padded
from mpc_gms.solver.landscape import Habits, Landscape
from mpc_gms.solver.problem import Floats, Problem, ShadowPrices
from mpc_gms.solver.relaxation import Relaxed
from mpc_gms.solver.risk.kernels import (
    MOST_TERMS,
    Hazard,
    Tables,
    begin_risking,
    lower_risk,
    tabulate,
)
from mpc_gms.solver.schedules import capacity_during_work

MOST_STEPS = 2048
HIGHEST_RATE = 0.45


class Risking(Landscape):
    begin, anneal = begin_risking, lower_risk
    habits = Habits(
        move_work=12,
        sweeps=200,
        walks=128,
        particles=8,
        acceptance=0.1,
        cooling=100,
        penalty_rise=0.06,
        penalty_fall=0.004,
    )

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        super().__init__(problem, relaxed)
        self._hazard = _hazard(problem)
        # These were found for a level reserve, and are in its measure.
        self.prices = ShadowPrices(*(0 * row for row in self.prices))

    def new_state(self) -> tuple[Any, ...]:
        return self._hazard, _tables(self._hazard)


def expected_shortfall_mw_weeks(problem: Problem, capacity_mw: Floats) -> float:
    hazard = _hazard(problem)
    tables = _tables(hazard)
    tables.capacity[:] = capacity_mw / hazard.step_mw
    return tabulate(hazard, tables)


def _hazard(problem: Problem) -> Hazard:
    capacity_mw, working_mw = problem.fleet.capacity_mw, capacity_during_work(problem)
    widest_mw = max((capacity_mw.sum(axis=0) - problem.demand.net_peak_mw).max(), 1)
    hundredths = np.rint(100 * np.union1d(capacity_mw, working_mw)).astype(np.int64)
    step_mw = float(max(np.gcd.reduce(hundredths) / 100, widest_mw / MOST_STEPS))
    return Hazard(
        step_mw=step_mw,
        rate=np.minimum(problem.fleet.forced_outage_rate, HIGHEST_RATE),
        capacity=capacity_mw / step_mw,
        working=working_mw / step_mw,
        net_peak=problem.demand.net_peak_mw / step_mw,
    )


def _tables(hazard: Hazard) -> Tables:
    weeks = len(hazard.net_peak)
    steps = int(max((hazard.capacity.sum(axis=0) - hazard.net_peak).max(), 0)) + 3
    return Tables(
        capacity=padded(hazard.capacity.shape),
        excess=padded((weeks, steps)),
        reserve=padded(weeks),
        shortfall=padded(weeks),
        visited=padded(weeks, bool),
        weight=padded(MOST_TERMS),
        shift=padded(MOST_TERMS, np.int64),
    )
