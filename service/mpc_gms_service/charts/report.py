"""One HTML file to pass around, with its styles and charts inside."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms_service.charts.headline import headline
from mpc_gms_service.charts.rendering import templates
from mpc_gms_service.charts.timeline import timeline


class Section(NamedTuple):
    """A heading over any of: a paragraph, charts, a table with its header first, and a list."""

    title: str
    text: str = ""
    charts: Sequence[Markup] = ()
    table: Sequence[Sequence[str]] = ()
    lines: Sequence[str] = ()


def plan_report(
    plant: Plant,
    plan: Plan,
    *,
    title: str = "Maintenance plan",
    forced_outages: Sequence[ForcedOutage] = (),
    facts: Mapping[str, str] | None = None,
) -> str:
    """`facts` are further headline figures, by name."""
    template = templates().get_template("plan_report.html")
    return template.render(
        title=f"{plant.name}: {title}",
        plan=plan,
        facts=facts or {},
        headline=headline(plant, plan),
        timeline=timeline(plant, plan, forced_outages=forced_outages),
    )


def report(title: str, sections: Sequence[Section]) -> str:
    return templates().get_template("report.html").render(title=title, sections=sections)
