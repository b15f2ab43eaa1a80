"""`mpc-gms status`."""

from typing import Any

import typer

from mpc_gms_service.cli.answers import print_json, say
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import PANEL, ServedPlant, Url

app = typer.Typer()
NEEDS_ATTENTION = 1


@app.command(rich_help_panel=PANEL)
def status(plant: ServedPlant = None, url: Url = None, as_json: AsJson = False) -> None:
    """How a running service is doing. Exit status 1 if a plant is not ready or breaks a rule."""
    from mpc_gms_service.cli.client import Client

    statuses = Client(url, plant).statuses()
    if as_json:
        print_json({"items": statuses})
    else:
        for each in statuses:
            _describe(each)
    if any(not each["ready"] or each["plan"]["violation_count"] for each in statuses):
        raise typer.Exit(NEEDS_ATTENTION)


def _describe(status: dict[str, Any]) -> None:
    say(f"{status['plant']}: {'ready' if status['ready'] else 'NOT READY'}")
    clock = " (simulated)" * status["simulated"]
    say(
        f"  week     {status['week']}{clock}; committed {status['committed_week'] or 'nothing yet'}"
    )
    if plan := status["plan"]:
        gap = "" if plan["gap"] is None else f", gap {plan['gap']:.2%}"
        moves = len(plan["changes"])
        say(f"  plan     {plan['id']} from {plan['start']}: value {plan['value']:,.0f}{gap}")
        say(f"  moves    {moves} since the plan before")
    if status["solving"] or status["news_pending"]:
        say("  next     a new plan is on its way")
    for kind in ("problem", "warning"):
        for trouble in status[f"{kind}s"]:
            say(f"  {kind}  {trouble['message']}")
