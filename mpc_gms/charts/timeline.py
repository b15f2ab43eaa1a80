"""A plan on one time axis: outages by unit, then capacity, crew and risk."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

from markupsafe import Markup

from mpc_gms.charts.gantt import Selection, gantt
from mpc_gms.charts.lanes import lanes
from mpc_gms.charts.rendering import templates
from mpc_gms.charts.time_axis import TimeAxis
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.weeks import Week

MOST_PAST_WEEKS = 8
EVERYTHING = Selection()


def timeline(
    plant: Plant | None,
    plan: Plan,
    *,
    forced_outages: Sequence[ForcedOutage] = (),
    begun: Iterable[Outage] = (),
    now: Week | None = None,
    selection: Selection = EVERYTHING,
    link: Callable[[Outage], str] | None = None,
    move_link: Callable[[Outage], str] | None = None,
    today: date | None = None,
) -> Markup:
    """With `now`, that week is marked and recent work is shown before it.

    With `move_link` and `today`, a script can move the bars of work that is yet to begin.
    """
    outages = {outage.order: outage for outage in (*begun, *plan.outages)}
    shown: list[Outage | ForcedOutage] = [*outages.values(), *forced_outages]
    first = plan.start
    if now is not None:
        outages = {key: as_of(outage, now) for key, outage in outages.items()}
        earliest = min(now, plan.start) - MOST_PAST_WEEKS
        starts = [max(one.start, earliest) for one in shown if one.end >= earliest]
        first = min(now, plan.start, *starts)
    axis = TimeAxis(first, plan.weeks[-1].week)
    if plant:
        units = plant.equipment
    else:  # a plan knows only the names of the units that go out
        units = tuple(Unit(id=name, max_mw=0) for name in sorted({one.unit for one in shown}))
        selection = selection._replace(grouping="none")
    template = templates().get_template("timeline.html")
    return Markup(
        template.render(
            axis=axis,
            gantt=gantt(units, outages.values(), forced_outages, axis, selection),
            lanes=lanes(plan.weeks, axis),
            moved_from={move.order: move.before for move in plan.changes},
            spills=any(one.start > axis.last for one in shown),
            now=now,
            link=link,
            move_link=move_link,
            today=today,
        )
    )


def as_of(outage: Outage, week: Week) -> Outage:
    """The outage with the status that it has in `week`, which may be later than its plan's."""
    if outage.start > week:
        return outage
    return outage.model_copy(update={"status": "finished" if outage.end < week else "in_progress"})
