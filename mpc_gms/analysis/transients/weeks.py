"""The weeks of a plan that most deserve a transient study."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.forced_outage import ForcedOutage
from mpc_gms.model.plan import Outage, Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week


class UnitOut(Frozen):
    """A unit, and the capacity that it lacks in some week."""

    unit: str
    lost_mw: float
    derated: bool = Field(description="It can still run, and so keeps its inertia.")
    forced: bool = Field(description="A forced outage is among the causes.")


class WeekToStudy(Frozen):
    """A week whose outages make it worth a transient study."""

    week: Week
    lost_mw: float
    net_peak_mw: float
    spare_mw: float = Field(description="Available capacity less the net peak.")
    units_out: tuple[UnitOut, ...]


class PlanToStudy(Plan):
    """A plan with the weeks that most deserve a study."""

    weeks_to_study: tuple[WeekToStudy, ...]


def weeks_to_study(
    plant: Plant, plan: Plan, count: int, forced: Sequence[ForcedOutage] = ()
) -> tuple[WeekToStudy, ...]:
    """Those with the most capacity out, by which paper VI orders its cases.

    A week is passed over if one already chosen covers it: those units out and perhaps more, with
    no more capacity to spare.
    """
    outages: list[Outage | ForcedOutage] = [*plan.outages, *forced]
    candidates = [
        WeekToStudy(
            week=week.week,
            lost_mw=sum(one.lost_mw for one in units_out),
            net_peak_mw=week.net_peak_mw,
            spare_mw=week.available_mw - week.net_peak_mw,
            units_out=units_out,
        )
        for week in plan.weeks
        if (units_out := _units_out(plant, outages, week.week))
    ]
    chosen: list[WeekToStudy] = []
    for week in sorted(candidates, key=lambda week: (-week.lost_mw, week.spare_mw)):
        if len(chosen) < count and not any(_covers(other, week) for other in chosen):
            chosen.append(week)
    return tuple(chosen)


def _units_out(
    plant: Plant, outages: Sequence[Outage | ForcedOutage], week: Week
) -> tuple[UnitOut, ...]:
    by_unit = defaultdict(list)
    for outage in outages:
        if outage.start <= week <= outage.end:
            by_unit[outage.unit].append(outage)
    found = []
    for unit in plant.equipment:
        if unit.id in by_unit and (size_mw := unit.size_mw(week)):
            left_mw = size_mw - sum(outage.derate_mw or inf for outage in by_unit[unit.id])
            derated = left_mw > 0 and left_mw >= plant.least_mw(unit)
            forced = any(isinstance(outage, ForcedOutage) for outage in by_unit[unit.id])
            lost_mw = size_mw - left_mw if derated else size_mw
            found.append(UnitOut(unit=unit.id, lost_mw=lost_mw, derated=derated, forced=forced))
    return tuple(sorted(found, key=lambda one: -one.lost_mw))


def _covers(chosen: WeekToStudy, week: WeekToStudy) -> bool:
    lost_mw = {one.unit: one.lost_mw for one in chosen.units_out}
    return chosen.spare_mw <= week.spare_mw and all(
        one.lost_mw <= lost_mw.get(one.unit, 0) for one in week.units_out
    )
