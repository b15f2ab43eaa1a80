"""The template engine, set up so that users' text stays text."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from mpc_gms.charts import wording
from mpc_gms.charts.scales import count, figure, percent, signed
from mpc_gms.model.objective import TRAITS
from mpc_gms.model.plan import Outage

VALUE_NAMES = {objective: traits.value_name for objective, traits in TRAITS.items()}
STATUS_NAMES = {
    "finished": "Finished",
    "in_progress": "In progress",
    "notice": "Within notice",
    "advisory": "Advisory",
    "pinned": "Pinned or approved",
    "forced": "Forced",
}


def value_unit(valued: Any) -> str:
    """Of a plan, or of anything else with an objective and a currency."""
    return TRAITS[valued.objective].measure or valued.currency or ""


@cache
def templates(*packages: str) -> Environment:
    """The charts' templates, and those of further packages."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        figure=figure, signed=signed, percent=percent, counted=count, value_unit=value_unit
    )
    environment.globals.update(VALUE_NAMES=VALUE_NAMES, STATUS_NAMES=STATUS_NAMES)
    spoken = "days", "weeks", "when", "day", "week_of", "dates", "dated", "moment"
    environment.filters.update({name: getattr(wording, name) for name in spoken}, standing=standing)
    return environment


def standing(outage: Outage) -> str:
    """The outage's status, as a label."""
    return (
        outage.standing.capitalize() if outage.status == "pinned" else STATUS_NAMES[outage.status]
    )
