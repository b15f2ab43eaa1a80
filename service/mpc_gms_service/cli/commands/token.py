"""`mpc-gms token`. It works on the store itself, so it needs no running service and no token."""

from typing import Annotated, Literal

import typer

from mpc_gms_service.cli.answers import print_table, say
from mpc_gms_service.cli.service_options import PANEL, Db, open_store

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
        Literal["viewer", "operator"], typer.Option(help="Viewers read; operators also write.")
    ] = "viewer",
    db: Db = None,
) -> None:
    """Print a new token. Only its hash is stored, so it cannot be shown again."""
    from mpc_gms.store.tokens import Identity, create_token

    with open_store(db, create=True) as database:
        print(create_token(database, Identity(name, role), AUTHOR))
        say(f"Made the {role} token {name} in {database.name}. It is shown only once.", aside=True)


@token.command()
def revoke(name: Name, db: Db = None) -> None:
    """A running service refuses it from its next request."""
    from mpc_gms.store.tokens import revoke_token

    with open_store(db) as database:
        revoke_token(database, name, AUTHOR)
    say(f"Revoked {name}.")


@token.command("list")
def list_all(db: Db = None) -> None:
    """Names and roles."""
    from mpc_gms.store.tokens import list_tokens

    with open_store(db) as database:
        rows = [
            (name, role, *(moment and f"{moment:%Y-%m-%d %H:%M} UTC" for moment in moments))
            for name, role, *moments in list_tokens(database)
        ]
    print_table(("name", "role", "made", "revoked"), rows)
