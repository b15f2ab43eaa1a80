"""The weekly step. The timer, a restart, the API and the simulator all go through it."""

from mpc_gms.control.decisions import amendment, commit, fill_missed, remembered
from mpc_gms.control.horizon import build_horizon
from mpc_gms.control.ledger import Ledger
from mpc_gms.control.news import facts_of, news_of
from mpc_gms.control.replanning import replan
from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Decision
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search


def step(state: State, week: Week, search: Search, *, hold: bool = False) -> Step:
    """Plan from `week` and commit it; if it is committed already, replan from the week after.

    `hold` is the open loop: published outages stay where they are, whatever happens.
    """
    latest = state.memory.decision
    if latest and week < latest.week:
        raise InputError(f"{latest.week} is already committed, so {week} is past", field="week")
    is_new_week = latest is None or week > latest.week
    decisions = fill_missed(state, week) if is_new_week else amendment(state, search)
    for decision in decisions:
        state = _after(state, decision)

    horizon = build_horizon(state, week if is_new_week else week + 1)
    facts = facts_of(state, week)
    result = replan(state, horizon, search, news_of(state.memory.facts, facts, week), hold)

    since = state.memory.known_since
    learnt = {
        "first_week": state.memory.first_week or week,
        "known_since": {task: since.get(task, horizon.start) for task in horizon.tasks},
        "skipped": Ledger(state, horizon.start).skipped(),
        "lookahead": result.lookahead,
        "prices": result.prices,
        # News that a failed search never answered is still news for the next one.
        "facts": state.memory.facts if result.plan.fallback else facts,
    }
    if is_new_week:
        decisions.append(commit(horizon, result.plan))
        state = _after(state, decisions[-1])
    memory = state.memory.model_copy(update=learnt)
    return Step(plan=result.plan, decisions=tuple(decisions), memory=memory)


def _after(state: State, decision: Decision) -> State:
    return state.model_copy(update={"memory": remembered(state, decision)})
