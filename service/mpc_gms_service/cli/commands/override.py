"""`mpc-gms override`."""

from typing import Annotated, Any

import typer

from mpc_gms_service.cli.answers import print_json, print_table, print_what_if, say
from mpc_gms_service.cli.commands.order import whole_id
from mpc_gms_service.cli.options import AsJson
from mpc_gms_service.cli.service_options import DAILY_PANEL, Reason, ServedPlant, Url, WhatIf

app = typer.Typer()
override = typer.Typer(no_args_is_help=True, help="Overrule a running service's plan.")
app.add_typer(override, name="override", rich_help_panel=DAILY_PANEL)

_BOOKKEEPING = {"id", "kind", "author", "reason", "at", "forced", "status", "order"}


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


@override.command()
def add(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="The kind of override, as listed above.")
    ],
    reason: Reason,
    task: Annotated[str | None, _option("NAME", "The task's id, or a name for a job.")] = None,
    unit: Annotated[str | None, _option("NAME", "The unit's id.")] = None,
    start: Annotated[str | None, _option("WEEK", "The first week, as 2027-W05.")] = None,
    end: Annotated[str | None, _option("WEEK", "The last week.")] = None,
    weeks: Annotated[
        int | None, _option("N", "A job's length, or how many weeks to extend by.")
    ] = None,
    year: Annotated[int | None, _option("N", "The year in which the task's window opens.")] = None,
    order: Annotated[
        str | None,
        _option("ID", "Which of the task's orders, in place of --year."),
    ] = None,
    days: Annotated[int | None, _option("N", "A job's length, in place of --weeks.")] = None,
    starts_on: Annotated[
        str | None, _option("WEEKDAY", "The weekday on which --days begin.")
    ] = None,
    first_day: Annotated[
        str | None, _option("DATE", "The first day of a job on fixed days.")
    ] = None,
    last_day: Annotated[str | None, _option("DATE", "The last day of such a job.")] = None,
    crew: Annotated[
        float | None, _option("X", "The crew that is there, or that a job needs.")
    ] = None,
    resource: Annotated[
        str | None, _option("NAME", "The resource that --crew counts, if not crew.")
    ] = None,
    cost_per_week: Annotated[float | None, _option("X", "A job's cost for each week.")] = None,
    derate_mw: Annotated[
        float | None, _option("X", "What a job takes, if not the whole unit.")
    ] = None,
    reserve_mw: Annotated[float | None, _option("X", "The reserve that is needed.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Even if no plan can keep it.")] = False,
    what_if: WhatIf = False,
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Add an override. One that no plan can keep is refused, with the conflict.

    \b
    pin        --task --start          start in this week
    ban        --task --start --end    keep out of these weeks
    window     --task --start --end    use this window
    extend     --task --weeks          the work takes this many weeks more
    finish     --task --end            the work ends early, in this week
    defer      --task --start          start no sooner
    cancel     --task                  skip the occurrence
    job        --task --unit --weeks --start --end    a one-off job
    job        --task --unit --first-day --last-day   the same, on fixed days
    force_on   --unit --start --end    the unit runs
    force_off  --unit --start --end    the unit does not run
    crew       --crew --start --end    this much crew (or --resource) is there
    reserve    --reserve-mw --start --end    this much reserve is needed
    """
    from mpc_gms_service.cli.client import Client, given

    client = Client(url, plant)
    body = given(
        kind=kind.replace("-", "_"),
        reason=reason,
        task=task,
        unit=unit,
        start=start,
        end=end,
        weeks=weeks,
        year=year,
        order=order and whole_id(client, order),
        days=days,
        starts_on=starts_on,
        first_day=first_day,
        last_day=last_day,
        crew=crew,
        resource=resource,
        cost_per_week=cost_per_week,
        derate_mw=derate_mw,
        reserve_mw=reserve_mw,
    )
    if what_if:
        print_what_if(client.call("POST", "what-if", body=body), as_json)
    else:
        _confirm("Added", client.call("POST", "overrides", body=body | {"force": force}), as_json)


@override.command()
def revoke(
    override_id: Annotated[int, typer.Argument(metavar="ID", help="From `mpc-gms override list`.")],
    plant: ServedPlant = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Take an override back."""
    from mpc_gms_service.cli.client import Client

    _confirm("Revoked", Client(url, plant).call("DELETE", f"overrides/{override_id}"), as_json)


@override.command("list")
def list_active(plant: ServedPlant = None, url: Url = None, as_json: AsJson = False) -> None:
    """List the overrides in force."""
    from mpc_gms_service.cli.client import Client

    items = Client(url, plant).items("overrides")
    if as_json:
        print_json({"items": items})
    else:
        rows = ((it["id"], it["kind"], _terms(it), it["author"], it["reason"]) for it in items)
        print_table(("id", "kind", "terms", "author", "reason"), rows)


def _terms(override: dict[str, Any]) -> str:
    terms = {name: value for name, value in override.items() if name not in _BOOKKEEPING}
    terms.pop("starts_on" if not terms.get("days") else "weeks", None)
    return ", ".join(f"{name} {value}" for name, value in terms.items() if value is not None)


def _confirm(verb: str, override: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(override)
    else:
        say(f"{verb} override {override['id']}: {override['kind']}, {_terms(override)}.")
