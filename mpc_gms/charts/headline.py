"""The few figures that sum a plan up."""

from typing import NamedTuple

from mpc_gms.charts.lanes import is_short
from mpc_gms.charts.rendering import VALUE_NAMES, value_unit
from mpc_gms.charts.scales import count, figure, percent
from mpc_gms.charts.wording import week_of
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant


class Stat(NamedTuple):
    """One headline figure, ready to print."""

    name: str
    value: str
    unit: str = ""
    remark: str = ""


def headline(plant: Plant | None, plan: Plan) -> list[Stat]:
    """The figures that stand above a plan's charts."""
    weeks = plan.weeks
    name, value = VALUE_NAMES[plan.objective], plan.value
    if plan.profit is not None:
        name, value = "Profit", plan.profit
    proof = "" if plan.gap is None else f"Proven gap {percent(plan.gap)}"
    tightest = min(weeks, key=lambda week: week.reserve_mw - week.reserve_required_mw)
    required = (
        f"Week of {week_of(tightest.week)}, {figure(tightest.reserve_required_mw)} MW required"
    )
    short_weeks = sum(map(is_short, weeks))
    return [
        Stat(f"{name}, {count(len(weeks), 'week')}", figure(value), value_unit(plan), proof),
        Stat("Tightest reserve", figure(tightest.reserve_mw), "MW", required),
        Stat("Weeks short", str(short_weeks), f"of {len(weeks)}", "Of reserve or energy"),
        _risk(plant, plan),
    ]


def _risk(plant: Plant | None, plan: Plan) -> Stat:
    if (risk := plan.risk).eue_mwh is not None:
        most = max(plan.weeks, key=lambda week: week.eue_mwh or 0).week
        remark = (
            f"In {figure(risk.lolh or 0)} hours; most in the week of {week_of(most)}"
            if risk.eue_mwh
            else ""
        )
        return Stat("Expected unserved energy", figure(risk.eue_mwh), "MWh", remark)
    name, worst = "Highest risk of losing load", max(plan.weeks, key=lambda week: week.lolp)
    if plant and not worst.lolp and not any(unit.forced_outage_rate for unit in plant.units):
        return Stat(name, "Not known", remark="No unit has a forced outage rate")
    expected = f"Week of {week_of(worst.week)}; "
    expected += f"{figure(plan.risk.loss_of_load_weeks)} weeks expected in all"
    return Stat(name, percent(worst.lolp), remark=expected if worst.lolp else "")
