"""The maintenance rules that a schedule breaks, in the planner's words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import combinations
from math import fsum

from mpc_gms.analysis.grid.weeks import stranded_weeks
from mpc_gms.analysis.overrides import broken_constraints, broken_settings
from mpc_gms.model.days import describe_span
from mpc_gms.model.horizon import Horizon, Link, Occurrence
from mpc_gms.model.plan import Outage, Violation
from mpc_gms.model.plant import CREW, Limit
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week, describe_weeks, span_holds

TOLERANCE = 1e-7
MOST_TASKS_NAMED = 10
Use = Callable[[Outage, Week], float]


def violations(horizon: Horizon, outages: Sequence[Outage]) -> tuple[Violation, ...]:
    """`outages` place the horizon's occurrences; fixed work is taken from the horizon.

    Outages clash only where they share a day.
    """
    every = {outage.order: outage for outage in (*horizon.fixed, *outages)}
    ahead = {order for order, outage in every.items() if outage.start >= horizon.start}
    weekly = under_way(horizon, list(every.values()))
    found: list[Violation] = []
    for work in horizon.work.values():
        outage = every.get(work.id)
        if outage and work.id in ahead:
            found += _window(work, outage, horizon.start)
        elif not outage and work.order.is_open and not work.lookahead:
            message = f"{work.order.task} is not scheduled; it is due by {work.closes}"
            found.append(
                Violation(rule="window", message=message, tasks=(work.order.task,), amount=1)
            )
        is_over = outage and outage.status == "finished" and outage.end < horizon.start
        if work.constraints and not is_over:
            found += broken_constraints(work, outage)
    for link in horizon.links:
        if link.first in every and link.then in every and {link.first, link.then} & ahead:
            found += _link(link, every[link.first], every[link.then])
    found += _overlaps(list(every.values()), horizon.start)
    for name in dict.fromkeys(name for week in horizon.weeks for name in week.resources):
        found += _resource(horizon, weekly, name)
    for limit in horizon.plant.limits:
        found += _limit(horizon, weekly, limit)
    if horizon.plant.network:
        found += stranded_weeks(horizon, list(every.values()))
    return (*found, *broken_settings(horizon, weekly))


def new_violations(
    before: Sequence[Violation], after: Sequence[Violation]
) -> tuple[Violation, ...]:
    """Those of `after` that `before` did not have, or had less of."""

    def covers(old: Violation, new: Violation) -> bool:
        if (old.rule, old.name) != (new.rule, new.name) or old.amount < new.amount:
            return False
        if new.rule == "override" and old.overrides != new.overrides:
            return False
        if new.rule in ("crew", "resource", "limit", "network") or not new.tasks:
            return set(new.weeks) <= set(old.weeks)
        return set(new.tasks) <= set(old.tasks)

    return tuple(new for new in after if not any(covers(old, new) for old in before))


def under_way(horizon: Horizon, outages: Sequence[Outage]) -> list[list[Outage]]:
    """For each week of the horizon, the outages that it holds."""
    weekly: list[list[Outage]] = [[] for _ in horizon.weeks]
    for outage in outages:
        first, last = outage.start - horizon.start, outage.end - horizon.start
        for index in range(max(first, 0), min(last + 1, len(weekly))):
            weekly[index].append(outage)
    return weekly


def need(horizon: Horizon, outage: Outage, resource: str, week: Week) -> float:
    """How much of a resource the outage uses in this week."""
    return horizon.work[outage.order].task.need(resource, week - outage.start)


def fullest_day(outages: Sequence[Outage], week: Week, use: Use) -> tuple[float, list[Outage]]:
    """The most that the week's outages use on any one day, and those that use it."""
    using = [(outage, amount) for outage in outages if (amount := use(outage, week))]
    monday = week.monday
    if all(outage.first_day <= monday for outage, _ in using):
        return fsum(amount for _, amount in using), [outage for outage, _ in using]

    def on(day: date) -> tuple[float, list[Outage]]:
        there = [pair for pair in using if pair[0].first_day <= day <= pair[0].last_day]
        return fsum(amount for _, amount in there), [outage for outage, _ in there]

    days = sorted({max(outage.first_day, monday) for outage, _ in using})  # use rises only then
    return max(map(on, days), key=lambda found: found[0], default=(0, []))


def _weeks(count: int) -> str:
    return "1 week" if count == 1 else f"{count} weeks"


def _window(work: Occurrence, outage: Outage, start: Week) -> Iterator[Violation]:
    if work.window is None or any(rule.kind == "window" for rule in work.constraints):
        return
    if work.opens <= outage.start and outage.end <= work.closes:
        return
    early, late = max(work.opens - outage.start, 0), max(outage.end - work.closes, 0)
    window = f"its window, {work.opens} to {work.closes}"
    if work.last_start < work.opens:
        fault = f"takes {_weeks(work.weeks)} and does not fit in {window}"
    elif late and work.last_start < start:
        fault = f"is overdue: it ends in {outage.end}, {_weeks(late)} after {window}"
    elif late:
        fault = f"ends in {outage.end}, {_weeks(late)} after {window}"
    else:
        fault = f"starts in {outage.start}, {_weeks(early)} before {window}"
    yield Violation(
        rule="window",
        message=f"{outage.task} {fault}",
        tasks=(outage.task,),
        weeks=tuple(outage.start.through(outage.end)),
        amount=early + late,
    )


def _link(link: Link, first: Outage, then: Outage) -> Iterator[Violation]:
    between = ((then.first_day - first.last_day).days - 1) // 7
    short = link.least - between
    over = 0 if link.most is None else between - link.most
    if max(short, over) <= 0:
        return
    if link.rule == "precedence":
        fault = f"{_weeks(short)} too soon: {first.task} comes first and ends in {first.end}"
    else:
        asked = f"at least {link.least}" if short > 0 else f"at most {link.most}"
        fault = (
            f"a gap of {_weeks(between)} after its outage that ends in {first.end}; "
            f"the gap must be {asked}"
        )
    yield Violation(
        rule=link.rule,
        message=f"{then.task} starts in {then.start}, {fault}",
        tasks=tuple(dict.fromkeys((first.task, then.task))),
        weeks=(then.start,),
        amount=max(short, over),
    )


def _overlaps(outages: Sequence[Outage], start: Week) -> Iterator[Violation]:
    by_unit = defaultdict(list)
    for outage in outages:
        by_unit[outage.unit].append(outage)
    for unit, own in by_unit.items():
        for one, other in combinations(own, 2):
            first_day = max(one.first_day, other.first_day, start.monday)
            if first_day <= (last_day := min(one.last_day, other.last_day)):
                shared = Week.containing(first_day).through(Week.containing(last_day))
                yield Violation(
                    rule="overlap",
                    message=f"{one.task} and {other.task} both hold {unit} "
                    f"in {describe_span(first_day, last_day)}",
                    tasks=(one.task, other.task),
                    weeks=tuple(shared),
                    amount=len(shared),
                )


def _excesses(
    horizon: Horizon,
    weekly: list[list[Outage]],
    allowed: Sequence[float | None],
    use: Use,
) -> Iterator[tuple[tuple[Week, ...], tuple[str, ...], float, float]]:
    """Each run of weeks over a limit: its weeks, its tasks, and use and limit at its worst."""
    runs: list[list[tuple[Week, list[str], float, float]]] = []
    for conditions, outages, most in zip(horizon.weeks, weekly, allowed, strict=True):
        week = conditions.week
        if most is None or fsum(use(o, week) for o in outages) <= most + TOLERANCE:
            continue
        used, users = fullest_day(outages, week, use)
        if used <= most + TOLERANCE:
            continue
        if not runs or runs[-1][-1][0] + 1 != week:
            runs.append([])
        runs[-1].append((week, [outage.task for outage in users], used, most))
    for run in runs:
        *_, used, most = max(run, key=lambda entry: entry[2] - entry[3])
        tasks = sorted({task for _, names, _, _ in run for task in names})
        yield tuple(entry[0] for entry in run), tuple(tasks), used, most


def _resource(horizon: Horizon, weekly: list[list[Outage]], name: str) -> Iterator[Violation]:
    allowed = [week.resources.get(name) for week in horizon.weeks]
    for weeks, tasks, used, most in _excesses(
        horizon, weekly, allowed, lambda outage, week: need(horizon, outage, name, week)
    ):
        yield Violation(
            rule="crew" if name == CREW else "resource",
            name=name,
            message=f"{name} is short by {used - most:g} in {describe_weeks(list(weeks))}: "
            f"{used:g} needed for {in_brief(tasks, MOST_TASKS_NAMED)}, and {most:g} available",
            tasks=tasks,
            weeks=weeks,
            amount=used - most,
            overrides=tuple(
                setting.override
                for setting in horizon.settings
                if (setting.subject, setting.name) == ("resource", name) and setting.override
                if setting.start <= weeks[-1] and weeks[0] <= setting.end
            ),
        )


def _limit(horizon: Horizon, weekly: list[list[Outage]], limit: Limit) -> Iterator[Violation]:
    if limit.units is not None:
        members = set(limit.units)
        weekly = [[outage for outage in outages if outage.unit in members] for outages in weekly]
    if limit.at_most_mw is None and max(map(len, weekly)) <= (limit.at_most or 0):
        return
    applies = [
        limit.weeks is None or any(span_holds(span, week.week) for span in limit.weeks)
        for week in horizon.weeks
    ]
    measures: list[tuple[float, str, Use]] = []
    if limit.at_most is not None:
        measures.append((limit.at_most, "in maintenance", lambda outage, week: 1))
    if limit.at_most_mw is not None:
        size = {unit.id: unit.max_mw for unit in horizon.plant.equipment}
        measures.append(
            (limit.at_most_mw, "MW out", lambda o, _: o.derate_mw or size.get(o.unit, 0))
        )
    for cap, measure, use in measures:
        allowed = [cap if holds else None for holds in applies]
        for weeks, tasks, used, most in _excesses(horizon, weekly, allowed, use):
            yield Violation(
                rule="limit",
                name=limit.name,
                message=f"the limit {limit.name!r} allows {most:g} {measure}, but "
                f"{describe_weeks(list(weeks))} has {used:g}: {in_brief(tasks, MOST_TASKS_NAMED)}",
                tasks=tasks,
                weeks=weeks,
                amount=used - most,
            )
