"""The maintenance rules that a schedule breaks, in the planner's words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from math import fsum

from mpc_gms.model.horizon import Horizon, Link, Occurrence
from mpc_gms.model.plan import Outage, Rule, Violation
from mpc_gms.model.plant import CREW, Limit
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week, describe_weeks, span_holds

TOLERANCE = 1e-7
MOST_TASKS_NAMED = 10


def violations(horizon: Horizon, outages: Sequence[Outage]) -> tuple[Violation, ...]:
    """`outages` place the horizon's occurrences; work that has begun is taken from the horizon."""
    placed = {outage.key: outage for outage in outages}
    every = {**{outage.key: outage for outage in horizon.begun}, **placed}
    weekly = under_way(horizon, list(every.values()))
    found: list[Violation] = []
    for work in horizon.occurrences:
        if outage := placed.get(work.key):
            found += _window(work, outage, horizon.start)
            found += _overrides(work, outage)
        elif not work.lookahead:
            message = f"{work.task.id} is not scheduled; it is due by {work.closes}"
            found.append(Violation(rule="window", message=message, tasks=work.key[:1], amount=1))
    for link in horizon.links:
        if link.first in every and link.then in every and {link.first, link.then} & placed.keys():
            found += _link(link, every[link.first], every[link.then])
    found += _overlaps(list(every.values()), horizon.start)
    for name in dict.fromkeys(name for week in horizon.weeks for name in week.resources):
        found += _resource(horizon, weekly, name)
    for limit in horizon.plant.limits:
        found += _limit(horizon, weekly, limit)
    found += _forced_on(horizon, weekly)
    return tuple(found)


def under_way(horizon: Horizon, outages: Sequence[Outage]) -> list[list[Outage]]:
    """For each week of the horizon, the outages that it holds."""
    weekly: list[list[Outage]] = [[] for _ in horizon.weeks]
    for outage in outages:
        first, last = outage.start - horizon.start, outage.end - horizon.start
        for index in range(max(first, 0), min(last + 1, len(weekly))):
            weekly[index].append(outage)
    return weekly


def need(horizon: Horizon, outage: Outage, resource: str, week: Week) -> float:
    task = horizon.tasks.get(outage.task)  # work goes on even if its task has been removed
    return task.need(resource, week - outage.start) if task else 0


def _weeks(count: int) -> str:
    return "1 week" if count == 1 else f"{count} weeks"


def _about(outage: Outage, rule: Rule, message: str, by: int, name: str | None = None) -> Violation:
    weeks = tuple(outage.start.through(outage.end))
    return Violation(
        rule=rule, message=message, tasks=(outage.task,), weeks=weeks, amount=by, name=name
    )


def _window(work: Occurrence, outage: Outage, start: Week) -> Iterator[Violation]:
    early, late = max(work.opens - outage.start, 0), max(outage.end - work.closes, 0)
    window = f"its window, {work.opens} to {work.closes}"
    if work.last_start < work.opens:
        fault = f"takes {_weeks(work.weeks)} and does not fit in {window}"
    elif late and work.last_start < start:
        fault = f"is overdue: it ends in {outage.end}, {_weeks(late)} after {window}"
    elif late:
        fault = f"ends in {outage.end}, {_weeks(late)} after {window}"
    elif early:
        fault = f"starts in {outage.start}, {_weeks(early)} before {window}"
    else:
        return
    yield _about(outage, "window", f"{outage.task} {fault}", early + late)


def _overrides(work: Occurrence, outage: Outage) -> Iterator[Violation]:
    starts = f"{outage.task} starts in {outage.start}"
    if work.pin and (off := abs(outage.start - work.pin)):
        yield _about(outage, "override", f"{starts}, but is pinned to {work.pin}", off, "pin")
    if work.not_before and (early := work.not_before - outage.start) > 0:
        message = f"{starts}, but is deferred to {work.not_before}"
        yield _about(outage, "override", message, early, "defer")
    for first, last in work.banned:
        if banned := max(first, outage.start).through(min(last, outage.end)):
            message = f"{outage.task} is under way in {describe_weeks(banned)}, which is banned"
            yield _about(outage, "override", message, len(banned), "ban")


def _link(link: Link, first: Outage, then: Outage) -> Iterator[Violation]:
    between = then.start - first.end - 1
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
            if shared := max(one.start, other.start, start).through(min(one.end, other.end)):
                yield Violation(
                    rule="overlap",
                    message=f"{one.task} and {other.task} both hold {unit} "
                    f"in {describe_weeks(shared)}",
                    tasks=(one.task, other.task),
                    weeks=tuple(shared),
                    amount=len(shared),
                )


def _excesses(
    horizon: Horizon,
    weekly: list[list[Outage]],
    allowed: Sequence[float | None],
    use: Callable[[Outage, Week], float],
) -> Iterator[tuple[tuple[Week, ...], tuple[str, ...], float, float]]:
    """Each run of weeks over a limit: its weeks, its tasks, and use and limit at its worst."""
    runs: list[list[tuple[Week, list[str], float, float]]] = []
    for conditions, outages, most in zip(horizon.weeks, weekly, allowed, strict=True):
        week = conditions.week
        if most is None or (used := fsum(use(o, week) for o in outages)) <= most + TOLERANCE:
            continue
        if not runs or runs[-1][-1][0] + 1 != week:
            runs.append([])
        runs[-1].append((week, [o.task for o in outages if use(o, week)], used, most))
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
        )


def _limit(horizon: Horizon, weekly: list[list[Outage]], limit: Limit) -> Iterator[Violation]:
    if limit.units is not None:
        members = set(limit.units)
        weekly = [[outage for outage in outages if outage.unit in members] for outages in weekly]
    applies = [
        limit.weeks is None or any(span_holds(span, week.week) for span in limit.weeks)
        for week in horizon.weeks
    ]
    measures: list[tuple[float, str, Callable[[Outage, Week], float]]] = []
    if limit.at_most is not None:
        measures.append((limit.at_most, "in maintenance", lambda outage, week: 1))
    if limit.at_most_mw is not None:
        size = {unit.id: unit.max_mw for unit in horizon.plant.units}
        measures.append((limit.at_most_mw, "MW out", lambda o, week: o.derate_mw or size[o.unit]))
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


def _forced_on(horizon: Horizon, weekly: list[list[Outage]]) -> Iterator[Violation]:
    forced = {name for week in horizon.weeks for name in week.forced_on}
    for unit in (unit for unit in horizon.plant.units if unit.id in forced):
        weeks, tasks = [], set()
        for conditions, outages in zip(horizon.weeks, weekly, strict=True):
            own = [outage for outage in outages if outage.unit == unit.id]
            left_mw = horizon.plant.rating_mw(unit) - conditions.lost_mw.get(unit.id, 0)
            left_mw -= sum(outage.derate_mw or unit.max_mw for outage in own)
            stopped = left_mw <= TOLERANCE or left_mw < horizon.plant.least_mw(unit) - TOLERANCE
            if stopped and unit.id in conditions.forced_on:
                weeks.append(conditions.week)
                tasks |= {outage.task for outage in own}
        if weeks:
            yield Violation(
                rule="override",
                name="force_on",
                message=f"{unit.id} is forced on, but is out in {describe_weeks(weeks)}",
                tasks=tuple(sorted(tasks)),
                weeks=tuple(weeks),
                amount=len(weeks),
            )
