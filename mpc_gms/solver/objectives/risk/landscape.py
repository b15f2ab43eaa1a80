"""The risk objective's grid and tables. The search may round; the checker's figure is exact."""

import numpy as np

from mpc_gms.solver.kernels.walk import padded
from mpc_gms.solver.objectives.risk.walk import (
    MOST_TERMS,
    RiskProblem,
    Tables,
    lower_risk,
    tabulate,
    tally_risk,
)
from mpc_gms.solver.pricing.relaxation import Relaxed
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem
from mpc_gms.solver.schedules import capacity_during_work
from mpc_gms.solver.swarm.landscape import (
    AnnealingParameters,
    IncrementalEvaluator,
    Landscape,
    MoveEvaluator,
    Outcome,
)

MOST_STEPS = 2048
HIGHEST_RATE = 0.45


class RiskLandscape(Landscape):
    """The expected shortfall at each week's peak, from tables of capacity outages."""

    anneal = lower_risk
    least_value = 0
    parameters = AnnealingParameters(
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
        self._risk_problem = _risk_problem(problem)

    @staticmethod
    def outcome(
        problem: Problem, starts: Ints, capacity_mw: Floats, running: Flags | None
    ) -> Outcome:
        risk = _risk_problem(problem)
        tables = _tables(risk)
        tables.capacity[:] = capacity_mw / risk.step_mw
        return Outcome(tabulate(risk, tables))

    @staticmethod
    def weekly_adds(
        problem: Problem, capacity_mw: Floats, whole_mw: Floats, working_mw: Floats
    ) -> Floats:
        """With the fleet's losses taken as logistic, which has tails like a table's."""
        rate, unit = problem.fleet.forced_outage_rate, problem.work.unit
        scale_mw = 0.55 * np.sqrt(rate * (1 - rate) @ capacity_mw**2) + 1e-6
        sound = 1 - rate[unit, None]
        short_mw = problem.demand.net_peak_mw - (1 - rate) @ capacity_mw + sound * capacity_mw[unit]
        working, whole = (
            scale_mw * np.logaddexp(0, (short_mw - sound * mw) / scale_mw)
            for mw in (working_mw, whole_mw)
        )
        return np.asarray(working - whole)

    def new_evaluator(self) -> MoveEvaluator:
        return IncrementalEvaluator(
            self.work, tally_risk, (self._risk_problem, _tables(self._risk_problem))
        )


def _risk_problem(problem: Problem) -> RiskProblem:
    capacity_mw, working_mw = problem.fleet.capacity_mw, capacity_during_work(problem)
    widest_mw = max((capacity_mw.sum(axis=0) - problem.demand.net_peak_mw).max(), 1)
    hundredths = np.rint(100 * np.union1d(capacity_mw, working_mw)).astype(np.int64)
    step_mw = float(max(np.gcd.reduce(hundredths) / 100, widest_mw / MOST_STEPS))
    return RiskProblem(
        step_mw=step_mw,
        rate=np.minimum(problem.fleet.forced_outage_rate, HIGHEST_RATE),
        capacity=capacity_mw / step_mw,
        working=working_mw / step_mw,
        net_peak=problem.demand.net_peak_mw / step_mw,
    )


def _tables(risk: RiskProblem) -> Tables:
    weeks = len(risk.net_peak)
    steps = int(max((risk.capacity.sum(axis=0) - risk.net_peak).max(), 0)) + 3
    return Tables(
        capacity=padded(risk.capacity.shape),
        excess=padded((weeks, steps)),
        reserve=padded(weeks),
        shortfall=padded(weeks),
        visited=padded(weeks, bool),
        weight=padded(MOST_TERMS),
        shift=padded(MOST_TERMS, np.int64),
    )
