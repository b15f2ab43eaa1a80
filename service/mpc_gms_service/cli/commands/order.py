"""`mpc-gms order`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli.answers import print_json, print_table, say
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import PANEL, ServedPlant, Url

if TYPE_CHECKING:
    from mpc_gms_service.cli.client import Client

app = typer.Typer()
order = typer.Typer(no_args_is_help=True, help="A running service's work orders.")
app.add_typer(order, name="order", rich_help_panel=PANEL)

Name = Annotated[str | None, typer.Option(metavar="NAME")]
SHORT_ID = 8


@order.command("list")
def list_orders(
    state: Literal["proposed", "approved", "in_progress", "finished", "cancelled"] | None = None,
    task: Name = None,
    unit: Name = None,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Past and open work, by first day."""
    from mpc_gms_service.cli.client import Client, given

    items = Client(url, plant).items("orders", **given(state=state, task=task, unit=unit))
    columns = ("task", "unit", "state", "first_day", "last_day", "derate_mw")
    if as_json:
        print_json({"items": items})
    else:
        rows = ([item["id"][:SHORT_ID], *(item[name] for name in columns)] for item in items)
        print_table(("id", *columns), rows)


@order.command()
def show(
    order_id: Annotated[str, typer.Argument(metavar="ID", help="Its first characters will do.")],
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """One order, with who changed it, when and why."""
    from mpc_gms_service.cli.client import Client

    client = Client(url, plant)
    item = client.call("GET", f"orders/{whole_id(client, order_id)}")
    if as_json:
        return print_json(item)
    loss = f", derated by {item['derate_mw']:g} MW" if item["derate_mw"] else ""
    say(f"{item['task']} on {item['unit']}{loss}: {item['state'].replace('_', ' ')}")
    say(f"  id      {item['id']}")
    say(
        "  days    {first_day} to {last_day}".format(**item)
        if item["first_day"]
        else "  not placed"
    )
    if item["window"]:
        say(f"  window  {' to '.join(item['window'])}")
    say("")
    columns = ("week", "state", "first_day", "last_day", "by", "reason")
    rows = (
        [change["at"][:16].replace("T", " "), *map(change.get, columns)]
        for change in item["history"]
    )
    return print_table(("at (UTC)", *columns), rows)


def whole_id(client: "Client", beginning: str) -> str:
    """The one order whose id begins so."""
    ids = [str(item["id"]) for item in client.items("orders", limit="1000")]
    if len(found := [one for one in ids if one.startswith(beginning.lower())]) != 1:
        how_many = "several orders have" if found else "no order has"
        raise InputError(f"{how_many} an id that begins {beginning!r}; see `mpc-gms order list`")
    return found[0]
