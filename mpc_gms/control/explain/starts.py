"""Why an outage starts when it does: what each other start would cost, or which rule it breaks."""

from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from pydantic import Field

from mpc_gms.analysis.rules import new_violations, violations
from mpc_gms.control.compile.work import in_solver_order
from mpc_gms.control.explain.baseline import Baseline, Method
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.plan import Outage, Violation
from mpc_gms.model.plant import Objective
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Floats, Ints, Problem, ShadowPrices
from mpc_gms.solver.schedules import capacity_with
from mpc_gms.solver.solutions import solution_at

# A smaller share of a plan's value than this is rounding.
NOISE = 1e-12


class Alternative(Frozen):
    """One start of the outage, with every other outage where it is."""

    start: Week = Field(description="The first week.")
    chosen: bool = Field(description="Whether the plan has this start.")
    extra_value: float | None = Field(description="Over the plan's; null if it breaks a rule.")
    extra_shortfall_mw_weeks: float | None = Field(description="With all available units counted.")
    violations: tuple[Violation, ...] = Field(description="Those that are new or worse.")


class Explanation(Frozen):
    """Why an outage starts when it does."""

    outage: Outage = Field(description="As the plan has it.")
    objective: Objective = Field(description="What the values measure.")
    currency: str | None = Field(description="The label of money.")
    summary: str = Field(description="The reason, in a sentence or two.")
    method: Method = Field(description="How the other starts were valued.")
    alternatives: tuple[Alternative, ...] = Field(
        description="Each start in the window; none for fixed work."
    )


class Run(NamedTuple):
    """Starts in a row that need only one line, and the one of them that comes nearest."""

    first: Week
    last: Week
    nearest: Alternative


def explain(
    baseline: Baseline, task: str, year: int | None = None, order: str | None = None
) -> Explanation:
    """For that order, or the task's outage of that year, or else its next one."""
    outage = _find(baseline, task, year, order)
    free = [work.id for work in in_solver_order(baseline.horizon)]
    alternatives = _alternatives(baseline, free.index(outage.order)) if outage.order in free else ()
    return Explanation(
        outage=outage,
        objective=baseline.plan.objective,
        currency=baseline.plan.currency,
        summary=_summary(baseline, outage, alternatives),
        method=baseline.method,
        alternatives=alternatives,
    )


def runs_of(alternatives: Sequence[Alternative]) -> list[Run]:
    """Each start alone, except that those in a row outside the window or off a pin go together."""
    runs = []
    for reason, members in groupby(alternatives, lambda one: _own_rule(one) or one.start):
        run = list(members)
        nearest = run[0]
        if len(run) > 1:
            broken = [(v, one) for one in run for v in one.violations if (v.rule, v.name) == reason]
            violation, nearest = min(broken, key=lambda pair: pair[0].amount)
            nearest = nearest.model_copy(update={"violations": (violation,)})
        runs.append(Run(run[0].start, run[-1].start, nearest))
    return runs


def require_task(task: str, known: Collection[str]) -> None:
    """Refuse an unknown task, and suggest the nearest name."""
    if task not in known:
        hint = did_you_mean(task[:200], known, "name a task that the plant has")
        raise InputError(f"unknown task {task[:200]!r}; {hint}", field="task")


def _own_rule(alternative: Alternative) -> tuple[str, str | None] | None:
    broken = {(violation.rule, violation.name) for violation in alternative.violations}
    own = ("window", None), ("override", "window"), ("override", "pin")
    return next((rule for rule in own if rule in broken), None)


def _find(baseline: Baseline, task: str, year: int | None, order: str | None) -> Outage:
    known = {outage.order: outage for outage in (*baseline.horizon.fixed, *baseline.plan.outages)}
    own = [o for o in known.values() if o.task == task and order in (None, o.order)]
    if not own:
        require_task(task, {work.id for work in baseline.horizon.plant.maintenance})
        raise InputError(f"{task} is not due within this plan; choose another task", field="task")
    if not (meant := [outage for outage in own if year in (None, outage.year)]):
        years = " or ".join(map(str, sorted({outage.year for outage in own})))
        raise InputError(f"the plan has no outage of {task} for {year}; give {years}", field="year")
    ahead = [outage for outage in meant if outage.start >= baseline.horizon.start]
    return min(ahead, key=lambda o: o.start) if ahead else max(meant, key=lambda o: o.start)


def _alternatives(baseline: Baseline, o: int) -> tuple[Alternative, ...]:
    horizon, problem = baseline.horizon, baseline.problem
    occurrences = in_solver_order(horizon)
    work, chosen = occurrences[o], int(problem.starts[o])
    placed = zip(occurrences, problem.starts.tolist(), strict=True)
    others = [other.placed(horizon.start + start) for other, start in placed if other is not work]
    before = violations(horizon, [*others, work.placed(horizon.start + chosen)])
    value_at = _valuation(baseline, o)
    value, shortfall = value_at(problem.starts), _shortfall(problem, problem.starts)
    is_possible = np.isfinite(baseline.ranking.by_start(problem.starts, o, [])[0])
    last = max(horizon.listed - 1, work.last_start - horizon.start, chosen)
    found = []
    for start in range(min(last, problem.week_count - work.weeks) + 1):
        week, starts = horizon.start + start, problem.starts.copy()
        starts[o] = start
        broken = new_violations(before, violations(horizon, [*others, work.placed(week)]))
        extra = extra_shortfall = None
        if not broken and is_possible[start]:
            extra = 0 if start == chosen else value_at(starts) - value
            extra = 0 if abs(extra) <= NOISE * abs(value) else extra
            extra_shortfall = round(_shortfall(problem, starts) - shortfall, 6)
        found.append(
            Alternative(
                start=week,
                chosen=start == chosen,
                extra_value=extra,
                extra_shortfall_mw_weeks=extra_shortfall,
                violations=broken,
            )
        )
    return tuple(found)


def _shortfall(problem: Problem, starts: Ints) -> float:
    available_mw = capacity_with(problem, starts).sum(axis=0)
    return float(np.maximum(problem.demand.required_mw - available_mw, 0).sum())


def _valuation(baseline: Baseline, o: int) -> Callable[[Ints], float]:
    """The value, up to a constant, of starts that differ from the plan's in `o` alone."""
    problem = baseline.problem
    u = int(problem.work.unit[o])
    if problem.hourly:
        return lambda starts: solution_at(problem, starts).value
    if baseline.method == "solved":

        def solved(starts: Ints) -> float:
            touched = capacity_with(problem, starts)[u] != baseline.capacity_mw[u]
            return baseline.recommitted(problem, starts, touched)

        return solved
    if baseline.method == "priced":
        prices = baseline.prices

        def priced(starts: Ints) -> float:
            unit_value = _value_at_prices(problem, prices, u, capacity_with(problem, starts)[u])
            return unit_value + problem.demand.shortfall_price * _shortfall(problem, starts)

        return priced
    # Weeks are independent, and the unit has only a few levels of capacity in each.
    by_level: dict[float, Floats] = {}

    def exact(starts: Ints) -> float:
        levels = capacity_with(problem, starts)[u].tolist()
        for level in set(levels) - by_level.keys():
            capacity_mw = baseline.capacity_mw.copy()
            capacity_mw[u] = level
            by_level[level] = baseline.weekly_values(capacity_mw)
        return float(sum(by_level[level][t] for t, level in enumerate(levels)))

    return exact


def _value_at_prices(problem: Problem, prices: ShadowPrices, u: int, capacity_mw: Floats) -> float:
    """The unit's cost less what its energy and capacity are worth, if it runs when that pays."""
    fleet = problem.fleet
    margin = prices.energy - fleet.marginal_cost[u]
    wanted_mw = margin / np.maximum(2 * fleet.quadratic_cost[u], 1e-12)
    mw = np.minimum(np.maximum(wanted_mw, fleet.min_mw[u]), capacity_mw)
    ready = prices.capacity * capacity_mw
    running = fleet.no_load_cost[u] + fleet.quadratic_cost[u] * mw**2 - margin * mw - ready
    running = np.where(capacity_mw > 0, running, np.inf)
    idle = np.where(fleet.must_run[u] & (capacity_mw > 0), np.inf, -ready * fleet.quick_start[u])
    on, off = (0.0, np.inf) if fleet.was_running[u] else (np.inf, 0.0)
    for if_running, if_idle in zip(running.tolist(), idle.tolist(), strict=True):
        on, off = min(on, off + fleet.start_cost[u]) + if_running, min(on, off) + if_idle
    return float(min(on, off))


def _summary(baseline: Baseline, outage: Outage, alternatives: tuple[Alternative, ...]) -> str:
    if outage.start < baseline.horizon.start:
        return f"{outage.task} began in {outage.start}, and work that has begun does not move."
    if outage.approved:
        return f"{outage.task} is approved for these days, and does not move by itself."
    if not alternatives:
        return f"{outage.task} is no longer owed, and the next plan will leave it out."
    if outage.status == "pinned":
        return f"{outage.task} is pinned to {outage.start} by an override."
    allowed = [one for one in alternatives if one.extra_value is not None and not one.chosen]
    if not allowed:
        return "With the other outages where they are, every other start breaks a rule."
    o = [work.id for work in in_solver_order(baseline.horizon)].index(outage.order)
    harm = baseline.ranking.by_start(baseline.problem.starts, o, [])[1:3].T.tolist()
    its_own = harm[baseline.problem.starts[o]]
    # An expected cost already holds the harm, so its size says more.
    is_dearest = baseline.problem.hourly and all((one.extra_value or 0) > 0 for one in allowed)
    if not is_dearest:
        allowed = [one for one in allowed if harm[one.start - baseline.horizon.start] <= its_own]
    if not allowed:
        return "Every other start breaks a rule or leaves the reserve shorter."
    best = min(allowed, key=lambda one: one.extra_value or 0)
    extra, terms = best.extra_value or 0, baseline.horizon.terms
    amount = f"{abs(extra):,.0f}" if abs(extra) >= 100 else f"{abs(extra):.3g}"
    if extra > 0:
        return f"{outage.start} is the best start. The next best, {best.start}, adds {amount}."
    if extra == 0:
        return f"No start is better than {outage.start}, and {best.start} is as good."
    if min(outage.start, best.start) - baseline.horizon.start < terms.notice_weeks:
        why = "but nothing moves within the notice weeks only to save"
        if baseline.ranking.prices_harm:
            why = "but work moves within the notice weeks only when news leaves a thin margin"
    elif -extra <= terms.move_cost:
        why = f"which is less than the {terms.move_cost:,.6g} that a move must save"
    elif baseline.method == "priced":
        why = "at the plan's prices; a what-if with it pinned there shows the real change"
    else:
        why = "but a published outage moves only on news; pin it there to take the saving"
    return f"{best.start} would save {amount}, {why}."
