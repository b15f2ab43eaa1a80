"""`mpc-gms token`. It works on the store itself, so it needs no running service and no token."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli.answers import print_table, say
from mpc_gms_service.cli.service_options import PANEL, Db, open_store

if TYPE_CHECKING:
    from mpc_gms.store.database import Database

app = typer.Typer()
token = typer.Typer(no_args_is_help=True, help="Make, list and revoke the service's tokens.")
app.add_typer(token, name="token", rich_help_panel=PANEL)

AUTHOR = "command line"
Name = Annotated[
    str, typer.Argument(metavar="NAME", help="The audit trail shows it as the author.")
]


@token.command()
def create(
    name: Name,
    role: Annotated[
        Literal["viewer", "requester", "operator", "calendar"],
        typer.Option(help="A requester reads and asks for days; a calendar's only opens a link."),
    ] = "viewer",
    units: Annotated[
        list[str] | None,
        typer.Option(
            "--unit",
            "--units",
            metavar="NAME",
            help="A unit or station that a requester may ask for. Repeat it, or use commas.",
        ),
    ] = None,
    db: Db = None,
) -> None:
    """Print a new token. Only its hash is stored, so it cannot be shown again."""
    from mpc_gms.store.tokens import Identity, create_token

    with open_store(db, create=True) as database:
        limit = _units_meant(database, units or [])
        print(secret := create_token(database, Identity(name, role), AUTHOR, limit))
        if role == "calendar":
            say(f"Subscribe to /calendar/{secret}/PLANT.ics at the service's address.", aside=True)
        say(f"Made the {role} token {name} in {database.name}. It is shown only once.", aside=True)


@token.command()
def revoke(name: Name, db: Db = None) -> None:
    """Revoke a token. A running service refuses it from its next request."""
    from mpc_gms.store.tokens import revoke_token

    with open_store(db) as database:
        revoke_token(database, name, AUTHOR)
    say(f"Revoked {name}.")


@token.command("list")
def list_all(db: Db = None) -> None:
    """List the tokens' names and roles."""
    from mpc_gms.store.tokens import list_tokens

    with open_store(db) as database:
        rows = [
            (
                name,
                role,
                *(moment and f"{moment:%Y-%m-%d %H:%M} UTC" for moment in (made, revoked)),
                ", ".join(units),
            )
            for name, role, made, revoked, units in list_tokens(database)
        ]
    print_table(("name", "role", "made", "revoked", "units"), rows)


def _units_meant(database: "Database", given: list[str]) -> list[str]:
    """Split --unit into names. An unknown name only warns, since its plant may come later."""
    from mpc_gms.store.versions import equipment_names

    known = equipment_names(database) if given else set()
    parts = (name for text in given for name in ([text] if text in known else text.split(",")))
    names = [name.strip() for name in parts if name.strip()]
    if given and not names:
        raise InputError("--unit is empty; name a unit or a station")
    for name in names if known else ():
        if name not in known:
            say(f"No plant in this store has a unit or station {name!r}.", aside=True)
    return names
