"""How files of each layout were last read in the console."""

import json
from collections.abc import Mapping, Sequence
from hashlib import sha256

from mpc_gms.store.database import Database
from mpc_gms.store.tables import LayoutRow

Options = dict[str, object]


def _digest(headers: Sequence[str]) -> str:
    return sha256(json.dumps(list(headers)).encode()).hexdigest()


def remembered(database: Database, plant: str, headers: Sequence[str]) -> Options:
    with database.reading() as session:
        row = session.get(LayoutRow, {"plant": plant, "digest": _digest(headers)})
        options: Options = json.loads(row.options) if row else {}
    return options


def remember(
    database: Database, plant: str, headers: Sequence[str], options: Mapping[str, object]
) -> None:
    """In place of whatever was remembered for these headers."""
    with database.writing() as session:
        session.merge(LayoutRow(plant=plant, digest=_digest(headers), options=json.dumps(options)))
