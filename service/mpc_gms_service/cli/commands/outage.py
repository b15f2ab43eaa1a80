"""`mpc-gms outage`."""

from datetime import date
from typing import Annotated, Any

import typer

from mpc_gms.model.days import describe_days, is_whole_weeks
from mpc_gms_service.cli.answers import print_json, print_table, print_what_if, say
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import DAILY_PANEL, Reason, ServedPlant, Url, WhatIf

app = typer.Typer()
outage = typer.Typer(no_args_is_help=True, help="Tell a running service of forced outages.")
app.add_typer(outage, name="outage", rich_help_panel=DAILY_PANEL)

Id = Annotated[int, typer.Argument(metavar="ID", help="From `mpc-gms outage list`.")]


@outage.command()
def report(
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="The unit's id.")],
    weeks: Annotated[
        int | None, typer.Option(metavar="N", help="How long it is expected to last.")
    ] = None,
    last_day: Annotated[
        str | None, typer.Option(metavar="DATE", help="Its last day, in place of --weeks.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--start", "--first-day", metavar="WHEN", help="The first week or day; else this week."
        ),
    ] = None,
    derate_mw: Annotated[
        float | None, typer.Option(metavar="MW", help="What is lost, if not the whole unit.")
    ] = None,
    reason: Reason = "",
    what_if: WhatIf = False,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Report that a unit has tripped, or is derated."""
    from mpc_gms_service.cli.client import Client, given

    client = Client(url, plant)
    start = start or client.call("GET", "status")["week"]
    body = given(
        unit=unit, start=start, weeks=weeks, last_day=last_day, derate_mw=derate_mw, reason=reason
    )
    if what_if:
        print_what_if(client.call("POST", "what-if", body=body), as_json)
    else:
        _confirm("Reported", client.call("POST", "outages", body=body), as_json)


@outage.command()
def extend(
    outage_id: Id,
    by: Annotated[int, typer.Option(metavar="WEEKS", min=1, help="How many weeks more.")],
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Report that a repair takes longer."""
    from mpc_gms_service.cli.client import Client

    client, route = Client(url, plant), f"outages/{outage_id}"
    weeks = client.call("GET", route)["weeks"] + by
    _confirm("Extended", client.call("PATCH", route, body={"weeks": weeks}), as_json)


@outage.command()
def close(
    outage_id: Id,
    end: Annotated[
        str | None, typer.Option(metavar="WHEN", help="The last week or day out; else this week.")
    ] = None,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Report that a unit is back."""
    from mpc_gms_service.cli.client import Client

    client = Client(url, plant)
    body = {"end": end or client.call("GET", "status")["week"]}
    _confirm("Closed", client.call("PATCH", f"outages/{outage_id}", body=body), as_json)


@outage.command()
def withdraw(
    outage_id: Id, plant: ServedPlant = None, url: Url = None, as_json: AsJson = False
) -> None:
    """Take back an outage that was reported in error."""
    from mpc_gms_service.cli.client import Client

    _confirm("Withdrew", Client(url, plant).call("DELETE", f"outages/{outage_id}"), as_json)


@outage.command("list")
def list_current(plant: ServedPlant = None, url: Url = None, as_json: AsJson = False) -> None:
    """List the forced outages that are not over."""
    from mpc_gms_service.cli.client import Client

    client = Client(url, plant)
    items = client.items("outages", since=client.call("GET", "status")["week"])
    columns = (
        "id",
        "unit",
        "start",
        "weeks",
        "first_day",
        "last_day",
        "derate_mw",
        "author",
        "reason",
    )
    if as_json:
        print_json({"items": items})
    else:
        print_table(columns, ([item[name] for name in columns] for item in items))


def _confirm(verb: str, outage: dict[str, Any], as_json: bool) -> None:
    if as_json:
        return print_json(outage)
    state = f"short by {outage['derate_mw']:g} MW" if outage["derate_mw"] else "out"
    span = f"for {outage['weeks']} week{'s' * (outage['weeks'] != 1)} from {outage['start']}"
    days = [date.fromisoformat(outage[name]) for name in ("first_day", "last_day")]
    span = span if is_whole_weeks(*days) else f"for {describe_days(*days)}"
    return say(f"{verb} outage {outage['id']}: {outage['unit']} {state} {span}.")
