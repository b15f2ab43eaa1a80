"""Approved work never moves by itself. These are the moves that an operator may want to make."""

from functools import partial
from hashlib import sha256

from mpc_gms.analysis.rules import new_violations
from mpc_gms.control.appraisal.held_plan import HeldPlan
from mpc_gms.control.appraisal.screening import Candidate, moved_to, screened
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.plan import Suggestion
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search

MOST_SUGGESTIONS = 10
STARTS_LOOKED_AT = 3
# Work with no window was asked for on its days, so it is not sent to another season.
REACH_WEEKS = 13
# The screening's saving is an estimate. It gets a close look from this share of the move cost.
PROMISING_SHARE = 0.5
NOTICEABLE = 1e-4


def suggestions(state: State, search: Search) -> tuple[Suggestion, ...]:
    """For the plan in force. Each holds with all other work where it is."""
    if not any(order.state == "approved" for order in state.orders):
        return ()
    held = HeldPlan(state, search)
    horizon, units = held.horizon, {unit.id for unit in state.plant.equipment}
    works = [
        work
        for work in horizon.work.values()
        if work.order.state == "approved" and work.order.unit in units
        if horizon.start < work.order.start and work.order.end <= horizon.weeks[-1].week
    ]
    looked_at = screened(held, works, REACH_WEEKS, partial(_is_promising, held)) if works else ()
    promising = [(better[:STARTS_LOOKED_AT], work) for work, better in looked_at if better]
    promising.sort(key=lambda pair: (pair[0][0], pair[1].id))
    found = (_best(held, work, starts) for starts, work in promising[:MOST_SUGGESTIONS])
    return tuple(filter(None, found))


def _is_promising(held: HeldPlan, one: Candidate) -> bool:
    """Only a need takes work into the notice weeks."""
    terms, ahead = held.horizon.terms, one.start - held.horizon.start
    need = tuple(figure * (abs(figure) > NOTICEABLE) for figure in one[:3])
    if ahead < 1 or need > (0, 0, 0):
        return False
    saves = one.value < -PROMISING_SHARE * terms.move_cost
    return need < (0, 0, 0) or (saves and ahead > terms.notice_weeks)


def _best(held: HeldPlan, work: Occurrence, starts: list[Candidate]) -> Suggestion | None:
    found = filter(None, (_suggested(held, work, candidate) for candidate in starts))
    return min(found, key=lambda pair: pair[0], default=(None, None))[1]


def _suggested(
    held: HeldPlan, work: Occurrence, candidate: Candidate
) -> tuple[tuple[float, ...], Suggestion] | None:
    """With its rank, unless a close look shows that it is no better."""
    moved = moved_to(work, candidate.start)
    broken = held.violations_with(moved)
    if new_violations(held.violations, broken):
        return None
    effect, mended = held.effect(moved, broken), new_violations(broken, held.violations)
    if mended:
        reason = f"to keep the rules: {mended[0].message}"
    elif candidate.unserved_mw < -NOTICEABLE:
        reason = "to lessen unserved energy"
    elif candidate.shortfall_mw < -NOTICEABLE and effect.shortfall_change_mw_weeks < -NOTICEABLE:
        reason = "to lessen a reserve shortfall"
    elif effect.value_change < -held.horizon.terms.move_cost:
        reason = "to save more than the move costs"
    else:
        return None
    suggestion = Suggestion(
        id=sha256(f"{work.id} {work.order.first_day} {effect.first_day}".encode()).hexdigest()[:12],
        order=work.id,
        task=work.order.task,
        unit=work.order.unit,
        booked_first_day=work.order.span[0],
        first_day=effect.first_day,
        last_day=effect.last_day,
        reason=reason,
        value_change=effect.value_change,
    )
    return (*candidate[:3], effect.value_change), suggestion
