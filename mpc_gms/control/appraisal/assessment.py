"""The answer to a request: what its days would cost and break, and the best other days."""

from dataclasses import replace
from datetime import date
from itertools import islice

from mpc_gms.analysis.rules import new_violations, violations
from mpc_gms.control.appraisal.held_plan import HeldPlan, effect_of
from mpc_gms.control.appraisal.screening import moved_to, screened
from mpc_gms.control.compile.horizon import occurrences
from mpc_gms.control.orders.actions import with_action
from mpc_gms.control.step import step
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.requests import Action, Assessment, Effect
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder
from mpc_gms.solver.search import Search

ALTERNATIVES = 3
# How many starts get a close look: where units are committed, the screening is rougher.
LOOKED_AT, LOOKED_AT_FOR_A_UNIT, MOST_LOOKED_AT = 4, 80, 10
EVERY_WEEK = 520


def assess(state: State, request: WorkOrder, today: date, search: Search) -> Assessment:
    """`state` has a plan, and `request` is among its orders."""
    approved = with_action(state, Action(verb="approve", orders=(request.id,)), today, "")
    (order,) = (one for one in approved.orders if one.id == (request.moves or request.id))
    work = occurrences(state, [order])[order.id]
    held = HeldPlan(state, search, until=order.end + 1)
    effect, alternatives = held.effect(work), _alternatives(held, work, today)
    if not (effect.violations and _may_be_mended(held, work, effect)):
        return Assessment(**dict(effect), alternatives=alternatives)
    assert state.published is not None
    before = state.published
    after = step(approved, Week.containing(today), search).plan
    broken = new_violations(before.violations, after.violations)
    if order.end <= before.weeks[-1].week and order.start >= after.start:
        effect = effect_of([(before, after)], work.fixed(), broken)
    return Assessment(
        **dict(effect) | {"violations": broken},
        moves=tuple(move for move in after.changes if move.order != order.id),
        alternatives=alternatives,
    )


def _may_be_mended(held: HeldPlan, work: Occurrence, effect: Effect) -> bool:
    """Whether it breaks less with all proposed work out of its way."""
    booked = [one for one in held.outages.values() if one.approved and one.order != work.id]
    known = held.horizon.work | {work.id: work}
    alone = replace(
        held.horizon,
        fixed=(*booked, work.fixed()),
        work={one.order: known[one.order] for one in (*booked, work.fixed())},
    )
    return bool(new_violations(violations(alone, ()), effect.violations))


def _alternatives(held: HeldPlan, work: Occurrence, today: date) -> tuple[Effect, ...]:
    """Days that break no rule as the plan stands, within the weeks that it lists."""
    plant, last = held.horizon.plant, held.horizon.start + (held.horizon.listed - 1)
    ((_, candidates),) = screened(held, [work], EVERY_WEEK)
    last = max(last, work.order.end)
    others = (moved_to(work, candidate.start) for candidate in candidates)
    others = (one for one in others if today < one.order.span[0] and one.order.end <= last)
    count = LOOKED_AT
    if plant.commits_output or plant.objective == "risk":
        count = min(LOOKED_AT + LOOKED_AT_FOR_A_UNIT // len(plant.units), MOST_LOOKED_AT)
    tried = ((one, held.violations_with(one)) for one in islice(others, 2 * count))
    allowed = (pair for pair in tried if not new_violations(held.violations, pair[1]))

    def rank(effect: Effect) -> tuple[float, ...]:
        is_priced = plant.traits.is_money and not plant.traits.is_hourly
        harm = effect.unserved_change_mw_weeks, effect.shortfall_change_mw_weeks
        days_away = abs((effect.first_day - work.order.span[0]).days)
        return *((0, 0) if is_priced else harm), float(f"{effect.value_change:.9g}"), days_away

    effects = [held.effect(one, broken) for one, broken in islice(allowed, count)]
    return tuple(sorted(effects, key=rank)[:ALTERNATIVES])
