"""The decisions that a step appends, and what it remembers of them."""

import logging
from dataclasses import replace

from mpc_gms.analysis.checker import lost_mw, score
from mpc_gms.control.fallback import carried_forward, fallback_reason
from mpc_gms.control.horizon import build_horizon, with_fixed
from mpc_gms.control.ledger import Ledger
from mpc_gms.control.problem import compile_problem, outputs_of
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Decision, Outage, Plan, PlannedWeek
from mpc_gms.model.state import Memory, State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

log = logging.getLogger(__name__)


def commit(horizon: Horizon, plan: Plan) -> Decision:
    """The plan's first week."""
    decision = _decision(plan, plan.weeks[0])
    return decision.model_copy(update={"lost_mw": lost_mw(horizon, decision.outages)})


def fill_missed(state: State, week: Week) -> list[Decision]:
    """The weeks since the last decision, as the plan that was published then had them."""
    plan, latest = state.published, state.memory.decision
    if plan is None or latest is None:
        return []
    listed = {planned.week: planned for planned in plan.weeks}
    missed = (latest.week + 1).through(week - 1)
    decisions = (_decision(plan, listed.get(gone) or PlannedWeek(week=gone)) for gone in missed)
    return [decision.model_copy(update={"kind": "missed"}) for decision in decisions]


def amendment(state: State, search: Search) -> list[Decision]:
    """A new dispatch for the committed week, if its units are no longer as they were."""
    committed = state.memory.decision
    assert committed is not None
    horizon = with_fixed(build_horizon(state, committed.week, weeks=1), ())
    week = horizon.weeks[0]
    lost = lost_mw(horizon, [o for o in horizon.begun if o.start <= week.week <= o.end])
    ratings = {unit.id: state.plant.rating_mw(unit) for unit in state.plant.units}
    able = {name for name, rating in ratings.items() if lost.get(name, 0) < rating}
    idle = (week.forced_on & able) - committed.output_mw.keys()
    if lost == committed.lost_mw and not (idle and state.plant.commits_output):
        return []
    # One week alone cannot see what a restart would cost, so running units keep running.
    kept_on = replace(week, forced_on=week.forced_on | committed.output_mw.keys())
    problem = compile_problem(replace(horizon, weeks=(kept_on,)), None, [committed.output_mw])
    try:
        solution = solve(problem, replace(search, solver="swarm", time_limit=None))
        plan = score(horizon, (), outputs_of(horizon, solution), risk=False)
    except Exception as error:
        log.exception("The search failed; the week is dispatched in merit order")
        plan = score(horizon, (), outputs_of(horizon, carried_forward(problem)), risk=False)
        plan = plan.model_copy(update={"fallback": fallback_reason(error)})
    return [commit(horizon, plan).model_copy(update={"kind": "amendment"})]


def remembered(state: State, decision: Decision) -> Memory:
    """The memory once this decision is appended."""
    memory, ledger = state.memory, Ledger(state, decision.week)
    standing = {outage.key: outage for outage in ledger.begun}
    begun = {}
    for outage in memory.begun:
        actual = standing.get(outage.key, outage)
        # For a week after its end, an overrun may still be reported.
        is_over = actual.end < decision.week - 1
        begun[outage.key] = actual.model_copy(update={"status": "finished"}) if is_over else outage
    for outage in decision.outages:
        if outage.key not in standing:
            weeks = ledger.tasks[outage.task].weeks if outage.task in ledger.tasks else outage.weeks
            begun[outage.key] = outage.model_copy(update={"end": outage.start + (weeks - 1)})
    latest_year = dict(sorted(begun))
    kept = tuple(
        outage
        for outage in begun.values()
        if outage.status != "finished"
        or (outage.year == latest_year[outage.task] and outage.task in ledger.tasks)
    )
    before = memory.output_before_mw
    if memory.decision and memory.decision.week < decision.week:
        before = memory.decision.output_mw
    update = {"begun": kept, "decision": decision, "output_before_mw": before}
    return memory.model_copy(update=update)


def _decision(plan: Plan, week: PlannedWeek) -> Decision:
    return Decision(
        week=week.week,
        outages=tuple(_in_progress(o) for o in plan.outages if o.start <= week.week <= o.end),
        output_mw=week.output_mw,
        reserve_shortfall_mw=week.reserve_shortfall_mw,
        unserved_mw=week.unserved_mw,
        value=week.value,
        fallback=plan.fallback,
    )


def _in_progress(outage: Outage) -> Outage:
    return outage.model_copy(update={"status": "in_progress"})
