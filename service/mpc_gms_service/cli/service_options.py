"""Arguments of the commands that use a store or a running service."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mpc_gms.store.database import Database

PANEL, DAILY_PANEL = "Service", "Daily work"

Db = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        help="The store: an SQLite file, sqlite:///FILE or postgresql://USER@HOST/DATABASE.",
        show_default="MPC_GMS_DB, or mpc-gms.db",
    ),
]
Url = Annotated[
    str | None,
    typer.Option(
        "--url",
        metavar="URL",
        envvar="MPC_GMS_URL",
        help="The service's address. Its token is read from MPC_GMS_TOKEN.",
        show_default="http://127.0.0.1:8000",
    ),
]
ServedPlant = Annotated[
    str | None,
    typer.Option(
        "--plant",
        metavar="NAME",
        envvar="MPC_GMS_PLANT",
        help="The plant's name, if the service or store has several.",
    ),
]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why; it goes in the audit trail.")]
WhatIf = Annotated[bool, typer.Option("--what-if", help="Show what would change; store nothing.")]


def open_store(db: str | None, *, create: bool = False, only_reading: bool = False) -> "Database":
    """The store named by --db or MPC_GMS_DB, or else the default one."""
    from mpc_gms.store.database import Database
    from mpc_gms_service.settings import Settings

    return Database(Settings.from_flags(db=db).db, create=create, only_reading=only_reading)
