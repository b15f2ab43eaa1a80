"""`mpc-gms order`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal
from urllib.parse import quote

import typer

from mpc_gms.model.base import InputError
from mpc_gms.model.days import in_dates
from mpc_gms_service.cli.answers import RULES_BROKEN, print_json, print_table, say
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import DAILY_PANEL, Reason, ServedPlant, Url, WhatIf

if TYPE_CHECKING:
    from mpc_gms_service.cli.client import Client

app = typer.Typer()
order = typer.Typer(no_args_is_help=True, help="A running service's work orders.")
app.add_typer(order, name="order", rich_help_panel=DAILY_PANEL)

Id = Annotated[str, typer.Argument(metavar="ID", help="The order's id, or its first characters.")]
Force = Annotated[bool, typer.Option("--force", help="Even if that breaks a rule.")]
Ids = Annotated[
    list[str], typer.Argument(metavar="ID...", help="The orders' ids, or their first characters.")
]
State = Literal[
    "proposed", "requested", "approved", "in_progress", "finished", "cancelled", "declined"
]
SHORT_ID = 8


@order.command("list")
def list_orders(
    state: Annotated[State | None, typer.Option(help="Only orders in this state.")] = None,
    task: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only orders of this task.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only orders on this unit.")
    ] = None,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List past and open work, by first day."""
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
    order_id: Id,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Show one order, with who changed it, when and why."""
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
    if item["state"] == "requested":
        _print_assessment(client.call("GET", f"orders/{item['id']}/assessment"))
    say("")
    columns = ("week", "state", "first_day", "last_day", "by", "reason")
    rows = (
        [change["at"][:16].replace("T", " "), *map(change.get, columns)]
        for change in item["history"]
    )
    return print_table(("at (UTC)", *columns), rows)


@order.command()
def request(
    first_day: Annotated[
        str, typer.Option("--first-day", "--start", metavar="DATE", help="The first day out.")
    ],
    unit: Annotated[
        str | None, typer.Argument(metavar="[UNIT]", help="The unit, for new work.")
    ] = None,
    last_day: Annotated[
        str | None,
        typer.Option(
            "--last-day",
            "--end",
            metavar="DATE",
            help="The last day out; else the order's length, or one day.",
        ),
    ] = None,
    reason: Reason = "",
    same_unit: Annotated[str | None, typer.Option("--unit", hidden=True)] = None,
    task: Annotated[
        str | None, typer.Option(metavar="NAME", help="A task of the plant, or a new name.")
    ] = None,
    order_id: Annotated[
        str | None, typer.Option("--order", metavar="ID", help="The order that is to move.")
    ] = None,
    derate_mw: Annotated[
        float | None, typer.Option(metavar="MW", help="What new work takes, if not the whole unit.")
    ] = None,
    crew: Annotated[
        float | None, typer.Option(metavar="N", help="The people that new work needs.")
    ] = None,
    what_if: WhatIf = False,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Ask for days, and see what they would cost and break, and the best other days."""
    from mpc_gms_service.cli.client import Client, given

    client = Client(url, plant)
    body = given(unit=unit or same_unit, first_day=first_day, last_day=last_day, reason=reason)
    body |= given(task=task, derate_mw=derate_mw, crew=crew)
    body |= given(order=order_id and whole_id(client, order_id))
    answer = client.call("POST", "orders/assess" if what_if else "orders", body=body)
    assessment = answer if what_if else answer["assessment"]
    if as_json:
        print_json(answer)
    else:
        say("Nothing was stored." if what_if else _describe(answer))
        _print_assessment(assessment)
    if what_if and assessment["violations"]:
        raise typer.Exit(RULES_BROKEN)


def _add_action(verb: str, summary: str) -> None:
    def act(
        ids: Ids,
        reason: Reason = "",
        first_day: Annotated[
            str | None,
            typer.Option(
                metavar="DATE",
                help="The first day to approve or move to, or the day that work began.",
            ),
        ] = None,
        last_day: Annotated[
            str | None,
            typer.Option(
                metavar="DATE",
                help="The last day to approve or move to, or the day that work ended.",
            ),
        ] = None,
        force: Force = False,
        plant: ServedPlant = None,
        url: Url = None,
        as_json: AsJson = False,
    ) -> None:
        from mpc_gms_service.cli.client import Client, given

        client, days = Client(url, plant), given(first_day=first_day, last_day=last_day)
        whole, body = whole_ids(client, ids), given(reason=reason, force=force)
        if len(whole) == 1:
            answer = client.call("POST", f"orders/{whole[0]}/{verb}", body=body | days)
        elif days or verb == "move":
            raise InputError("other days are for one order at a time")
        else:
            answer = client.call("POST", f"orders/{verb}", body=body | {"ids": whole})
        _print_orders(answer, as_json)

    order.command(verb, help=summary)(act)


_add_action("approve", "Approve requests or proposed work: all of them, or none.")
_add_action("decline", "Decline requests.")
_add_action("move", "Approve proposed or approved work for the days from --first-day.")
_add_action("start", "Report that approved work has begun, today at the latest.")
_add_action("finish", "Report that running work is done, today at the latest.")


@order.command()
def withdraw(
    order_id: Id,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Take back a request that waits."""
    from mpc_gms_service.cli.client import Client

    client = Client(url, plant)
    _print_orders(client.call("DELETE", f"orders/{whole_id(client, order_id)}"), as_json)


@order.command()
def suggestions(plant: ServedPlant = None, url: Url = None, as_json: AsJson = False) -> None:
    """List moves of approved work that would mend a rule, or save more than a move costs."""
    from mpc_gms_service.cli.client import Client

    items = Client(url, plant).items("suggestions")
    if as_json:
        return print_json({"items": items})
    columns = ("id", "task", "booked_first_day", "first_day", "last_day")
    rows = (
        [*map(one.get, columns), f"{one['value_change']:+,.0f}", one["reason"]] for one in items
    )
    return print_table((*columns, "value_change", "reason"), rows)


@order.command()
def accept(
    suggestion: Annotated[
        str, typer.Argument(metavar="ID", help="From `mpc-gms order suggestions`.")
    ],
    reason: Reason = "",
    force: Force = False,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Make the move that a suggestion gives."""
    from mpc_gms_service.cli.client import Client

    route = f"suggestions/{quote(suggestion, safe='')}/accept"
    body = {"reason": reason, "force": force}
    _print_orders(Client(url, plant).call("POST", route, body=body), as_json)


def whole_id(client: "Client", beginning: str) -> str:
    """The order id that begins like this."""
    return whole_ids(client, [beginning])[0]


def whole_ids(client: "Client", beginnings: list[str]) -> list[str]:
    """Expand abbreviated order ids. Each must match exactly one order."""
    ids, whole = [str(item["id"]) for item in client.items("orders", limit="1000")], []
    for beginning in beginnings:
        if len(found := [one for one in ids if one.startswith(beginning.lower())]) != 1:
            how_many = "several orders have" if found else "no order has"
            mend = "see `mpc-gms order list`"
            raise InputError(f"{how_many} an id that begins {beginning!r}; {mend}")
        whole += found
    return whole


def _print_orders(answer: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(answer)
    for item in () if as_json else answer.get("items", [answer]):
        say(_describe(item))


def _describe(item: dict[str, Any]) -> str:
    state = item["state"].replace("_", " ")
    return f"{item['id'][:SHORT_ID]} {item['task']}: {state}, {_days(item)}"


def _days(item: dict[str, Any]) -> str:
    return in_dates(date.fromisoformat(item["first_day"]), date.fromisoformat(item["last_day"]))


def _print_assessment(assessment: dict[str, Any]) -> None:
    def figures(effect: dict[str, Any]) -> str:
        risk = effect["risk_change"]
        told = f"loss of load {risk['loss_of_load_weeks']:+.3g} weeks"
        if risk["eue_mwh"] is not None:
            told = f"expected unserved energy {risk['eue_mwh']:+,.1f} MWh"
        if shorter := effect["shortfall_change_mw_weeks"]:
            told += f", reserve shortfall {shorter:+,.0f} MW-weeks"
        return f"value {effect['value_change']:+,.0f}, {told}"

    say(f"  adds    {figures(assessment)}")
    for violation in assessment["violations"] or [{"message": "no rule"}]:
        say(f"  breaks  {violation['message']}")
    for move in assessment["moves"]:
        say("  moves   {task} from {before} to {after}".format(**move))
    for other in assessment["alternatives"]:
        say(f"  or      {_days(other)}: {figures(other)}")
