"""Solves that store nothing: a step before its commit, a what-if, and the trial of a change."""

from dataclasses import replace
from functools import partial

from mpc_gms.analysis.difference import compare
from mpc_gms.control.overrides import admit, admit_outage, conflicts
from mpc_gms.control.step import step
from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Violation
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.errors import NotFound, SearchFailed, Stopped
from mpc_gms.store.reader import StoredState
from mpc_gms.store.records import Scenario, WhatIf


def solve(state: State, week: Week, search: Search, hold: bool = False) -> Step:
    """Run a step where `search` says. If its process is lost, carry the last plan forward."""
    try:
        taken = search.run(partial(step, hold=hold), state, week)
    except SearchFailed as lost:
        if state.published is None:
            raise
        taken = step(state, week, replace(search, elsewhere=None, lost=str(lost)), hold=hold)
    if search.stop and search.stop.is_set():
        raise Stopped
    return taken


def what_if(read: StoredState, scenario: Scenario, week: Week, search: Search) -> WhatIf:
    """Compare the plan with the scenario to the plan without it."""
    trial = _try(with_scenario(read.state, scenario, week), week, search)
    baseline, decided = read.state.published, read.state.memory.decision
    if baseline is None or read.head.is_due(week) or baseline.start != trial.plan.start:
        without = _try(read.state, week, search)
        baseline, decided = without.plan, without.memory.decision
    amendment = next((made for made in trial.decisions if made.kind == "amendment"), None)
    return WhatIf(
        plan=trial.plan,
        difference=compare(baseline, trial.plan, trial.plan.changes),
        conflicts=tuple(conflicts(baseline, trial.plan)),
        amendment=amendment,
        amendment_value_change=amendment.value - decided.value if amendment and decided else 0,
    )


def new_violations(
    read: StoredState, supposed: State, week: Week, search: Search
) -> tuple[Violation, ...]:
    """The violations that `supposed` would add to those of the state that was read."""
    trial = _try(supposed, week, search).plan
    found = conflicts(read.state.published, trial)
    if trial.violations and read.head.is_due(week):  # other news may be to blame
        found = conflicts(_try(read.state, week, search).plan, trial)
    return tuple(found)


def _try(state: State, week: Week, search: Search) -> Step:
    trial = solve(state, week, search)
    if trial.plan.fallback:
        raise SearchFailed(
            f"this cannot be tried just now ({trial.plan.fallback}); it can be forced"
        )
    return trial


def with_scenario(state: State, scenario: Scenario, week: Week) -> State:
    """The state with the scenario's news checked and added."""
    if unknown := set(scenario.revoke) - {override.id for override in state.overrides}:
        raise NotFound(f"no override in force has the id {min(unknown)}", field="revoke")
    kept = tuple(override for override in state.overrides if override.id not in scenario.revoke)
    forecast = state.forecast.updated(scenario.forecast)
    state = state.model_copy(update={"overrides": kept, "forecast": forecast})
    place = ""
    try:
        for index, outage in enumerate(scenario.outages):
            place = f"outages.{index}"
            outages = (*state.forced_outages, admit_outage(state, outage))
            state = state.model_copy(update={"forced_outages": outages})
        for index, override in enumerate(scenario.overrides):
            place = f"overrides.{index}"
            overrides = (*state.overrides, admit(state, override, week))
            state = state.model_copy(update={"overrides": overrides})
    except InputError as error:
        error.field = f"{place}.{error.field}" if error.field else place
        raise
    return state
