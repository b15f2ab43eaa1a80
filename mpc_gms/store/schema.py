"""Which version a store has, and bringing it up to this release's."""

from pathlib import Path
from threading import Lock

from sqlalchemy import Connection, inspect, text

from mpc_gms.model.base import InputError
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.tables import Row

MIGRATIONS = Path(__file__).parent / "migrations"
# Read from the file names, since importing Alembic would slow every start.
VERSIONS = sorted(path.name.partition("_")[0] for path in MIGRATIONS.glob("versions/[0-9]*.py"))
LATEST = VERSIONS[-1]

_ALEMBIC_IN_USE = Lock()  # it keeps its context in module globals


def version_of(connection: Connection, store: str) -> str | None:
    """The store's version, or None for an empty database. Refuses a foreign or newer one."""
    tables = set(inspect(connection).get_table_names())
    if "alembic_version" in tables:
        return known_version(connection, store)
    if taken := sorted(tables & set(Row.metadata.tables)):
        raise InputError(
            f"{store} is not an mpc-gms store, and has its own table {taken[0]!r}; "
            "give an empty database"
        )
    return None


def known_version(connection: Connection, store: str) -> str:
    """The store's version. Raises StoreUnavailable if this release does not know it."""
    version = str(connection.scalar(text("SELECT version_num FROM alembic_version")))
    if version not in VERSIONS:
        raise StoreUnavailable(
            f"{store} has version {version!r}, and this mpc-gms knows versions up to {LATEST}: "
            "a newer release (or another program) made it. It was left untouched; upgrade mpc-gms"
        )
    return version


def upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC_IN_USE:
        command.upgrade(config, "head")
