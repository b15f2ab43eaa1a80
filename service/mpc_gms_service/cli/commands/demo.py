"""`mpc-gms demo`."""

from typing import Annotated

import typer

from mpc_gms_service.cli.commands.serve import run_service
from mpc_gms_service.cli.service_options import PANEL

app = typer.Typer()


@app.command(rich_help_panel=PANEL)
def demo(
    db: Annotated[
        str, typer.Option(metavar="FILE", help="The store. Delete it to begin again.")
    ] = "demo.db",
    port: Annotated[
        int | None, typer.Option(metavar="N", help="The port to listen on.", show_default="8000")
    ] = None,
    week_seconds: Annotated[
        float, typer.Option(metavar="S", help="The length of a simulated week.")
    ] = 180,
) -> None:
    """Serve a bundled fleet with a schedule taken over, a request waiting and a trip to come."""
    from mpc_gms_service import demo as story
    from mpc_gms_service.settings import Settings

    settings = Settings.from_flags(
        db=db,
        port=port,
        week_seconds=week_seconds,
        clock=story.FIRST_WEEK,
        schedule=story.SCHEDULE,
        effort=story.EFFORT,
    )
    run_service([story.PLANT], settings, temporary_token=True, after_step=story.tell_story)
