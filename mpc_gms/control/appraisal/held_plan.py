"""The plan in force with every outage held, against which one outage is tried on other days."""

from collections.abc import Iterator
from dataclasses import replace
from math import fsum

from mpc_gms.analysis.checker import score
from mpc_gms.analysis.rules import new_violations, violations
from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem, outputs_of
from mpc_gms.control.replanning import with_known_prices
from mpc_gms.model.budget import allowances
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.plan import Outage, Plan, Violation
from mpc_gms.model.requests import Effect, RiskChange
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.schedules import beginning_from
from mpc_gms.solver.search import Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.solve import solve

# How many weeks to each side of a change the running units are chosen anew.
REACH_WEEKS = 2
# That search's effort is this over the number of units, from 1 to the most.
EFFORT_FOR_A_UNIT, MOST_EFFORT = 100, 4
# A smaller share of a figure than this is rounding.
NOISE = 1e-11


class HeldPlan:
    """It runs from the committed week, through the tail, and on to `until`."""

    def __init__(self, state: State, search: Search, until: Week | None = None) -> None:
        plan, decision = state.published, state.memory.decision
        assert plan is not None
        start = decision.week if decision else plan.start
        horizon = build_horizon(state, start, max(plan.weeks[-1].week - start + 1, 1))
        if until and until > horizon.weeks[-1].week:
            horizon = replace(horizon, weeks=Outlook(state).conditions(start, until))
        room = {outage.key: outage.start for outage in state.memory.lookahead}
        placed = [
            work.placed(week)
            for work, order in ((work, work.order) for work in horizon.occurrences)
            if (week := order.start if order.is_placed else room.get((order.task, order.year)))
        ]
        self.state = state
        self.horizon = replace(horizon, occurrences=(), fixed=(*horizon.fixed, *placed))
        self.outages = {outage.order: outage for outage in self.horizon.fixed}
        self.violations = violations(self.horizon, ())
        self._output_mw = {week.week: week.output_mw for week in plan.weeks}
        self._output_mw |= {decision.week: decision.output_mw} if decision else {}
        effort = min(max(EFFORT_FOR_A_UNIT / len(state.plant.units), 1), MOST_EFFORT)
        self._search = replace(search, solver="swarm", effort=effort, time_limit=None, threads=1)

    def violations_with(self, work: Occurrence) -> tuple[Violation, ...]:
        """All of them, with this work on its order's own days."""
        return violations(self._with(work), ())

    def effect(self, work: Occurrence, broken: tuple[Violation, ...] | None = None) -> Effect:
        """Of this work on its order's own days. `broken` is what `violations_with` gave."""
        changed = self._with(work)
        moved = [one for one in (self.outages.get(work.id), work.fixed()) if one]
        pairs = [self._scored(changed, weeks) for weeks in self._affected(moved)]
        broken = self.violations_with(work) if broken is None else broken
        return effect_of(pairs, work.fixed(), new_violations(self.violations, broken))

    def _with(self, work: Occurrence) -> Horizon:
        outages = self.outages | {work.id: work.fixed()}
        return replace(
            self.horizon, work=self.horizon.work | {work.id: work}, fixed=tuple(outages.values())
        )

    def _affected(self, moved: list[Outage]) -> Iterator[range]:
        """Runs of weeks outside which nothing changes. A budget ties its weeks together."""
        horizon, count = self.horizon, len(self.horizon.weeks)
        reach = REACH_WEEKS * horizon.plant.commits_output
        spans = [
            (one.start - horizon.start - reach, one.end - horizon.start + reach + 1, True)
            for one in moved
        ]
        spans += [
            (one.weeks.start, one.weeks.stop, False)
            for one in allowances(horizon.plant.budgets, horizon.start, horizon.listed)
        ]
        runs: list[tuple[int, int, bool]] = []
        for first, end, is_changed in sorted(spans):
            if runs and first < runs[-1][1]:
                first, was_end, was_changed = runs.pop()
                end, is_changed = max(end, was_end), is_changed or was_changed
            runs.append((first, end, is_changed))
        found = (range(max(first, 0), min(end, count)) for first, end, changed in runs if changed)
        return filter(None, found)

    def _scored(self, changed: Horizon, weeks: range) -> tuple[Plan, Plan]:
        """These weeks before and after, by the checker."""
        parts = self._part(self.horizon, weeks), self._part(changed, weeks)
        outputs: list[list[dict[str, float]]] = [[{}] * len(weeks)] * 2
        if self.horizon.plant.commits_output:
            before, after = map(self._problem, parts)
            was = solve(before, self._search)
            now = solve(beginning_from(after, was), self._search)
            # What the second search finds that has nothing to do with the change, both get.
            was = min(was, solution_at(before, was.starts, now.running), key=_value)
            outputs = [outputs_of(parts[0], was), outputs_of(parts[1], now)]
        return score(parts[0], (), outputs[0]), score(parts[1], (), outputs[1])

    def _part(self, horizon: Horizon, weeks: range) -> Horizon:
        conditions = horizon.weeks[weeks.start : weeks.stop]
        first, last = conditions[0].week, conditions[-1].week
        fixed = tuple(one for one in horizon.fixed if one.start <= last and first <= one.end)
        return replace(
            horizon,
            weeks=conditions,
            listed=len(conditions),
            fixed=fixed,
            work={one.order: horizon.work[one.order] for one in fixed},
            links=(),
            running=frozenset(self._output_mw.get(first - 1, horizon.running)),
            output_mw={},
        )

    def _problem(self, part: Horizon) -> Problem:
        units = {unit.id for unit in part.plant.units}
        known = [self._output_mw.get(one.week) for one in part.weeks]
        outputs = [{u: mw for u, mw in week.items() if u in units} for week in known if week]
        return with_known_prices(self.state, part, compile_problem(part, None, outputs))


def effect_of(
    pairs: list[tuple[Plan, Plan]], outage: Outage, broken: tuple[Violation, ...]
) -> Effect:
    """From plans before and after, over the weeks that each pair shares."""
    shared = [
        (was, now)
        for before, after in pairs
        for old in [{week.week: week for week in before.weeks}]
        for now in after.weeks
        if (was := old.get(now.week))
    ]

    def change(figure: str) -> float | None:
        figures = [(getattr(was, figure), getattr(now, figure)) for was, now in shared]
        if any(None in pair for pair in figures):
            return None
        more = fsum(now - was for was, now in figures)
        return more if abs(more) > NOISE * fsum(abs(was) for was, _ in figures) else 0

    return Effect(
        first_day=outage.first_day,
        last_day=outage.last_day,
        value_change=change("value") or 0,
        risk_change=RiskChange(
            loss_of_load_weeks=change("lolp") or 0,
            expected_shortfall_mw_weeks=change("expected_shortfall_mw") or 0,
            **{name: change(name) for name in ("eue_mwh", "lolh", "lole_days")},
        ),
        unserved_change_mw_weeks=change("unserved_mw") or 0,
        shortfall_change_mw_weeks=change("reserve_shortfall_mw") or 0,
        violations=broken,
    )


def _value(solution: Solution) -> float:
    return solution.value
