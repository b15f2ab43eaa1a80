"""One HTML file to pass around, with its styles and charts inside."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from mpc_gms.charts.gantt import MOST_OPEN_ROWS
from mpc_gms.charts.headline import headline
from mpc_gms.charts.rendering import templates
from mpc_gms.charts.timeline import timeline
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant


class Section(NamedTuple):
    """A heading over any of: a paragraph, charts, a table with its header first, and a list."""

    title: str
    text: str = ""
    charts: Sequence[Markup] = ()
    table: Sequence[Sequence[str]] = ()
    lines: Sequence[str] = ()


def plan_report(
    plant: Plant | None,
    plan: Plan,
    *,
    title: str = "Maintenance plan",
    forced_outages: Sequence[ForcedOutage] = (),
    facts: Mapping[str, str] | None = None,
) -> str:
    """`facts` are further headline figures, by name."""
    template = templates().get_template("plan_report.html")
    return template.render(
        title=f"{plan.plant}: {title}",
        plan=plan,
        facts=facts or {},
        headline=headline(plant, plan),
        timeline=timeline(plant, plan, forced_outages=forced_outages),
    )


def notebook_cell(plan: Plan) -> str:
    """The report in a frame of its own, so that its styles do not reach the notebook."""
    rows = min(len({outage.unit for outage in plan.outages}), MOST_OPEN_ROWS)
    frame = Markup('<iframe sandbox title="{}" srcdoc="{}" style="{}"></iframe>')
    # Zoomed out, so that the whole year fits in a notebook's narrow column.
    style = f"width:100%;height:{1000 + 24 * rows}px;border:0;zoom:.75"
    return str(frame.format(plan.plant, plan_report(None, plan), style))


def report(title: str, sections: Sequence[Section]) -> str:
    """A page of text, charts and tables that needs no other file."""
    return templates().get_template("report.html").render(title=title, sections=sections)
