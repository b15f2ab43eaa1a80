"""What one more MW out, or one more person in the crew, is worth in each week."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from mpc_gms.control.explain.baseline import THOROUGH, Baseline, Method
from mpc_gms.control.ranking import Rank
from mpc_gms.model.base import Frozen
from mpc_gms.model.plant import CREW, Objective
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Floats, Problem, Solution
from mpc_gms.solver.schedules import TOLERANCE, violation_of
from mpc_gms.solver.solutions import solution_at

WEEK_EFFORT = 2


class WeeklyMarginalValues(Frozen):
    """The marginal values of capacity and of crew in one week."""

    week: Week = Field(description="The ISO week.")
    mw_out_adds: float = Field(description="To the value, if the fleet must make up 1 MW more.")
    person_saves: float | None = Field(description="Null if the crew is unlimited or short.")
    crew: float = Field(description="People at work in the plan.")
    crew_limit: float | None = Field(description="People available; null for no limit.")


class MarginalValues(Frozen):
    """The marginal values of capacity and of crew, week by week."""

    objective: Objective = Field(description="What the values measure.")
    currency: str | None = Field(description="The label of money.")
    mw_method: Method = Field(description="How `mw_out_adds` was found.")
    crew_method: Method = Field(description="How `person_saves` was found.")
    weeks: tuple[WeeklyMarginalValues, ...] = Field(description="Those that are not committed.")


def marginal_values(baseline: Baseline) -> MarginalValues:
    """For each week of the plan that is not committed."""
    mw_adds, person_saves = _mw_out(baseline), _person(baseline)
    return MarginalValues(
        objective=baseline.plan.objective,
        currency=baseline.plan.currency,
        mw_method=baseline.method,
        crew_method=baseline.search_method,
        weeks=tuple(
            WeeklyMarginalValues(
                week=week.week,
                mw_out_adds=mw_adds[t],
                person_saves=(
                    None
                    if week.crew_limit is None or week.crew > week.crew_limit + TOLERANCE
                    else person_saves[t]
                ),
                crew=week.crew,
                crew_limit=week.crew_limit,
            )
            for t, week in enumerate(baseline.weeks)
        ),
    )


def _mw_out(baseline: Baseline) -> Floats:
    """The lost MW is firm and burns no fuel, so it weighs as one more MW of demand and of peak."""
    problem, demand = baseline.problem, baseline.problem.demand
    if problem.hourly:
        from mpc_gms.solver.objectives.expected_cost.plan_cost import cost_of_a_mw

        return cost_of_a_mw(problem.hourly, problem.starts)
    if baseline.method == "exact":
        capacity_mw = baseline.capacity_mw
        return baseline.weekly_values(capacity_mw, 1) - baseline.weekly_values(capacity_mw)
    if baseline.method == "priced":
        return baseline.prices.energy + baseline.prices.capacity
    before, adds = baseline.solution, np.zeros(problem.listed)
    dearest = np.max(
        problem.fleet.marginal_cost + 2 * problem.fleet.quadratic_cost * baseline.capacity_mw
    )
    for t in range(problem.listed):
        one = np.arange(problem.week_count) == t
        more = demand._replace(mean_mw=demand.mean_mw + one, required_mw=demand.required_mw + one)
        tighter = replace(problem, demand=more)
        value = solution_at(tighter, before.starts, before.running).value
        if value - before.value > dearest:  # the running units fall short, so try others
            value = min(value, baseline.recommitted(tighter, before.starts, one))
        adds[t] = value - before.value
    return adds


def _person(baseline: Baseline) -> Floats:
    """What the best plan with the person saves over the best without, whatever has to move."""
    problem, saves = baseline.problem, np.zeros(baseline.problem.listed)
    if CREW not in problem.limit_names:
        return saves
    r = problem.limit_names.index(CREW)
    if baseline.search_method == "priced":
        # A price is left on weeks that were full while it was sought, though the plan's are not.
        spare = np.array([(w.crew_limit or 0) - w.crew for w in baseline.weeks])
        largest_need = problem.work.use[problem.work.use_limit == r].max(initial=0)
        return np.where(spare < largest_need, baseline.prices.limit[r, : len(spare)], 0)
    without = baseline.solved(problem, THOROUGH)

    def rank(solution: Solution) -> Rank:
        """With nothing held by the notice weeks or the cost of a move."""
        harm = baseline.ranking.of(solution.starts).need[1:]
        return Rank(round(solution.violation, 6), *harm, value=solution.value)

    def best_with(extra: Floats, effort: float) -> Solution | None:
        """None unless it needs the extra people; a better plan that does not is a new baseline."""
        nonlocal without
        found = baseline.solved(_with_people(problem, r, extra, without), effort)
        if rank(found) >= rank(without):
            return None
        if violation_of(problem.work, found.starts) > found.violation + TOLERANCE:
            return found
        without = found
        return None

    # If one more person in every week saves nothing, then one in a single week cannot.
    if best_with(np.ones(problem.week_count), THOROUGH) is None:
        return saves
    trials = [best_with(one, WEEK_EFFORT) for one in np.eye(problem.listed, problem.week_count)]
    return np.array([max(without.value - trial.value, 0) if trial else 0 for trial in trials])


def _with_people(problem: Problem, r: int, extra: Floats, near: Solution) -> Problem:
    limit = problem.work.limit.copy()
    limit[r] += extra
    work = problem.work._replace(limit=limit)
    return replace(problem, work=work, starts=near.starts, running=near.running, prices=near.prices)
