"""`mpc-gms confirm-clock` and `mpc-gms rewind`."""

import typer

from mpc_gms_service.cli.answers import say
from mpc_gms_service.cli.service_options import PANEL, Reason, ServedPlant, Url

app = typer.Typer()


@app.command(rich_help_panel=PANEL)
def confirm_clock(plant: ServedPlant = None, url: Url = None) -> None:
    """Say that the service's clock is right, so that the weeks up to it are committed."""
    from mpc_gms_service.cli.client import Client

    client = Client(url, plant)
    client.call("POST", "replan")
    say(f"Confirmed that it is {client.call('GET', 'status')['week']}.")


@app.command(rich_help_panel=PANEL)
def rewind(
    reason: Reason,
    plant: ServedPlant = None,
    url: Url = None,
) -> None:
    """Void the weeks that a wrong clock committed, once the clock is right again."""
    from mpc_gms_service.cli.client import Client

    answer = Client(url, plant).call("POST", "rewind", body={"reason": reason})
    back = answer["committed_week"] or "before the first plan"
    say(f"Went back from {answer['was_committed']} to {back}; plans voided: {answer['plans']}.")
