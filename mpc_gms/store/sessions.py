"""The console's sessions. The store holds the hash of each one's key, and of its token."""

import secrets
from datetime import timedelta

from sqlmodel import col, select

from mpc_gms.store.database import Database
from mpc_gms.store.tables import SessionRow, now
from mpc_gms.store.tokens import digest_of

LIFETIME = timedelta(days=30)
MOST_FOR_A_TOKEN = 100


def open_session(database: Database, token: str) -> str:
    """Start a session, and return its key, which only the browser keeps."""
    key, digest = secrets.token_urlsafe(32), digest_of(token)
    same = select(SessionRow).where(SessionRow.token == digest)
    with database.writing() as session:
        oldest = same.order_by(col(SessionRow.opened_at).desc()).offset(MOST_FOR_A_TOKEN - 1)
        expired = select(SessionRow).where(SessionRow.opened_at < now() - LIFETIME)
        stale = {row.digest: row for rows in (oldest, expired) for row in session.exec(rows)}
        for row in stale.values():
            session.delete(row)
        session.add(
            SessionRow(digest=digest_of(key), token=digest, form_key=secrets.token_urlsafe(32))
        )
    return key


def find_session(database: Database, key: str) -> SessionRow | None:
    """The session with this key, unless it has expired."""
    if not key:
        return None
    with database.reading() as session:
        row = session.get(SessionRow, digest_of(key))
    return row if row and now() - row.opened_at < LIFETIME else None


def close_session(database: Database, key: str) -> None:
    """Sign a browser out."""
    with database.writing() as session:
        if row := session.get(SessionRow, digest_of(key)):
            session.delete(row)
