"""The moves since the published plan. Each one's cause is found by putting that outage back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, takewhile

import numpy as np

from mpc_gms.analysis.rules import new_violations, under_way, violations
from mpc_gms.control.compile.problem import outages_of
from mpc_gms.control.compile.work import in_solver_order
from mpc_gms.control.news import News
from mpc_gms.control.ranking import Ranking
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Move, Outage, Plan, Violation
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Ints

MOST_CAUSES_NAMED = 3
_HARMS = "to avoid unserved energy", "to avoid a reserve shortfall"


def moves(
    before: Plan, after: Plan, horizon: Horizon, ranking: Ranking, starts: Ints, news: list[News]
) -> tuple[Move, ...]:
    """Each outage that starts in another week than before, with its cause."""
    was = {outage.order: outage for outage in before.outages}
    moved = [(was[o.order], o) for o in after.outages if was.get(o.order, o).start != o.start]
    if not moved:
        return ()
    causes = _Causes(horizon, ranking, starts, after, news, {now.task for _, now in moved})
    return tuple(
        Move(
            task=now.task,
            year=now.year,
            before=old.start,
            after=now.start,
            cause=causes.of(old, now),
            order=now.order,
        )
        for old, now in moved
    )


class _Causes:
    def __init__(
        self,
        horizon: Horizon,
        ranking: Ranking,
        starts: Ints,
        plan: Plan,
        news: list[News],
        moved: set[str],
    ) -> None:
        self._horizon, self._ranking, self._starts = horizon, ranking, starts
        self._plan, self._news, self._moved = plan, news, moved
        self._index = {work.id: o for o, work in enumerate(in_solver_order(horizon))}
        self._outages = {o.order: o for o in (*horizon.fixed, *outages_of(horizon, starts))}
        self._weekly = under_way(horizon, list(self._outages.values()))

    def of(self, was: Outage, now: Outage) -> str:
        if (o := self._index.get(now.order)) is None:  # a person moved it, not the search
            history = self._horizon.work[now.order].order.history
            on_its_day = takewhile(lambda change: change.first_day == now.first_day, history[::-1])
            return [history[-1], *on_its_day][-1].reason
        old, weeks = was.start - self._horizon.start, was.start.through(was.end)
        if old < 0:
            return self._told("its week passed before it could begin", self._about({now.task}, ()))
        if old == 0 and self._horizon.first_week_closed:
            return "nobody approved it in time"
        added = self._ranking.by_start(self._starts, o, [old])
        worse = added[:, old] - added[:, self._starts[o]] if old < added.shape[1] else [np.inf]
        if worse[0] > 0:
            return self._rule(was)
        for harm, reason in zip(worse[1:3], _HARMS, strict=True):
            if harm > 0:
                return self._told(reason, self._about(set(), weeks))
            if harm < 0:
                break
        if self._ranking.prices_harm and self._ranking.short_notice[o, self._starts[o]]:
            return self._told("to lessen the risk of unserved energy", self._about(set(), weeks))
        news = self._about({now.task}, [*weeks, *now.start.through(now.end)])
        return self._told("to save more than the move costs", news)

    def _rule(self, was: Outage) -> str:
        found = [one for one in self._broken_if_back(was) if was.task in one.tasks]
        broken = new_violations(self._plan.violations, found) or found
        for item in self._news:
            if item.override and any(_breaks(violation, item, was.task) for violation in broken):
                return item.text
        tasks = {task for violation in broken for task in violation.tasks}
        news = self._about(tasks, [week for violation in broken for week in violation.weeks])
        others = sorted(self._moved & tasks - {was.task})
        said = [f"it makes room for {in_brief(others, MOST_CAUSES_NAMED)}"] * bool(others)
        said = said or [f"left where it was, {violation.message}" for violation in broken[:1]]
        texts = [*dict.fromkeys(item.text for item in news[:MOST_CAUSES_NAMED]), *said]
        return f"to keep the rules: {'; '.join(texts) or 'it no longer fits where it was'}"

    def _broken_if_back(self, was: Outage) -> tuple[Violation, ...]:
        """The checker sees only what the outage can clash with, as a large fleet may move many."""
        horizon, back = self._horizon, self._horizon.work[was.order].placed(was.start)
        links = [link for link in horizon.links if was.order in (link.first, link.then)]
        linked = (self._outages.get(order) for link in links for order in (link.first, link.then))
        weeks = self._weekly[back.start - horizon.start : back.end - horizon.start + 1]
        others = {outage.order: outage for outage in chain(*weeks, linked) if outage}
        near = [outage for order, outage in others.items() if order != was.order]
        limits = [
            one for one in horizon.plant.limits if one.units is None or back.unit in one.units
        ]
        around = replace(
            horizon,
            plant=horizon.plant.model_copy(update={"limits": limits}),
            work={outage.order: horizon.work[outage.order] for outage in (*near, back)},
            fixed=tuple(near),
            links=tuple(links),
        )
        return violations(around, [back])

    def _about(self, tasks: set[str], weeks: Sequence[Week]) -> list[News]:
        """Other news of an order's own task says nothing more than its override does."""
        overridden = {task for item in self._news if item.kind == "override" for task in item.tasks}
        return [
            item
            for item in self._news
            if item.tasks & tasks
            or item.weeks.intersection(weeks)
            or not (item.tasks or item.weeks)
            if not (item.kind == "order" and item.tasks <= overridden)
        ]

    def _told(self, reason: str, news: list[News]) -> str:
        """Where no news touches these weeks, it acted through the outages that it did move."""
        texts = list(dict.fromkeys(item.text for item in news or self._news))
        if len(texts) > MOST_CAUSES_NAMED:
            texts[MOST_CAUSES_NAMED:] = [f"{len(texts) - MOST_CAUSES_NAMED} more changes"]
        after = "" if news or not texts else "after "
        return f"{reason}: {after}{'; '.join(texts) or 'more work came into the horizon'}"


def _breaks(violation: Violation, item: News, task: str) -> bool:
    """Whether it is this new override, on the task itself, that forbids the old start."""
    assert item.override is not None
    is_named = violation.overrides == ((item.override.id,) if item.override.id else ())
    return violation.name == item.override.kind and is_named and task in item.tasks
