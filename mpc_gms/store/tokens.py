"""Named tokens. Each is 256 random bits, so a plain SHA-256 keeps it safe at rest."""

import json
import re
import secrets
from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from typing import Literal, NamedTuple, cast

from sqlmodel import Session, col, select

from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.store.database import Database
from mpc_gms.store.errors import NotFound
from mpc_gms.store.journal import printable
from mpc_gms.store.tables import AuditRow, TokenRow, now

Role = Literal["viewer", "requester", "operator", "calendar"]
_NAME = re.compile(r"\w[\w.@+-]{0,63}")
_IN_FORCE = col(TokenRow.revoked_at).is_(None)


class Identity(NamedTuple):
    """Whose token a request carries."""

    name: str
    role: Role


class Token(NamedTuple):
    """A token as it is listed, without its secret."""

    name: str
    role: str
    created_at: datetime
    revoked_at: datetime | None
    units: tuple[str, ...] = ()


def new_secret() -> str:
    """A random token."""
    return f"gms_{secrets.token_urlsafe(32)}"


def digest_of(secret: str) -> str:
    """What is stored in place of a secret."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def create_token(
    database: Database, identity: Identity, author: str, units: Sequence[str] = ()
) -> str:
    """Make a token, and return its secret. `units` limits a requester to units or stations."""
    name, role = identity
    if units and role != "requester":
        raise InputError("only a requester can be limited to units; give --role requester")
    if not _NAME.fullmatch(name):
        raise InputError(f"{name!r} cannot name a token; use up to 64 letters, digits and . @ + -")
    secret = new_secret()
    with database.writing() as session:
        if name in _in_force(session):
            raise InputError(f"the token {name!r} exists; revoke it first, or choose another name")
        limit = json.dumps(list(units)) if units else None
        session.add(TokenRow(name=name, role=role, digest=digest_of(secret), units=limit))
        summary = printable(
            f"Made the {role} token {name}{' for ' * bool(units)}{', '.join(units)}"
        )
        session.add(AuditRow(author=author, action="token.create", summary=summary))
    return secret


def revoke_token(database: Database, name: str, author: str) -> None:
    with database.writing() as session:
        tokens = _in_force(session)
        if name not in tokens:
            hint = did_you_mean(name, tokens, "`mpc-gms token list` shows the names")
            raise NotFound(f"no token in force is named {name!r}; {hint}")
        tokens[name].revoked_at = now()
        summary = f"Revoked the token {name}"
        session.add(AuditRow(author=author, action="token.revoke", summary=summary))


def list_tokens(database: Database) -> list[Token]:
    with database.reading() as session:
        rows = session.exec(select(TokenRow).order_by(col(TokenRow.id)))
        return [
            Token(
                row.name,
                row.role,
                row.created_at,
                row.revoked_at,
                tuple(json.loads(row.units or "[]")),
            )
            for row in rows
        ]


def units_of(database: Database, identity: Identity) -> list[str] | None:
    """The units and stations that a requester may ask for; None if there is no limit."""
    own = select(TokenRow.units).where(TokenRow.name == identity.name, _IN_FORCE)
    with database.reading() as session:
        units = session.exec(own).first()
    return json.loads(units) if units else None


def holder_of(database: Database, digest: str) -> Identity | None:
    """Whose token has this digest; None if it is unknown or revoked."""
    holders = select(TokenRow.name, TokenRow.role).where(TokenRow.digest == digest)
    with database.reading() as session:
        found = session.exec(holders.where(_IN_FORCE)).first()
    return Identity(found[0], cast(Role, found[1])) if found else None


def was_issued(database: Database, secret: str) -> bool:
    """Whether the store knows the token, in force or revoked."""
    with database.reading() as session:
        same = select(TokenRow.id).where(TokenRow.digest == digest_of(secret))
        return session.exec(same).first() is not None


def _in_force(session: Session) -> dict[str, TokenRow]:
    return {row.name: row for row in session.exec(select(TokenRow).where(_IN_FORCE))}
