"""`mpc-gms room`."""

from itertools import groupby
from typing import Annotated

import typer

from mpc_gms_service.cli.answers import print_json, print_table
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import DAILY_PANEL, ServedPlant, Url

app = typer.Typer()


@app.command(rich_help_panel=DAILY_PANEL)
def room(
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="Also count the limits of this unit.")
    ] = None,
    reserve_mw: Annotated[
        float | None, typer.Option(metavar="MW", help="In place of the plan's own reserve.")
    ] = None,
    lolp: Annotated[
        float | None, typer.Option(metavar="P", help="The highest chance of losing a day's peak.")
    ] = None,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """For each day, the MW that can still go out."""
    from mpc_gms_service.cli.client import Client, given

    query = given(unit=unit, reserve_mw=reserve_mw, lolp=lolp)
    answer = Client(url, plant).call("GET", "room", params=query)
    if as_json:
        return print_json(answer)
    weeks = [list(days) for _, days in groupby(answer["items"], lambda day: day["week"])]
    rows = (
        [days[0]["week"], days[0]["day"], *[""] * (7 - len(days))]
        + [f"{int(day['room_mw']):,}" for day in days]
        for days in weeks
    )
    return print_table(("week", "from", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"), rows)
