"""The audit trail, written in each write's own transaction, and idempotency keys."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from hashlib import sha256
from typing import TypeVar

from pydantic import BaseModel
from pydantic_core import to_json
from sqlmodel import Session, select

from mpc_gms.model.base import InputError
from mpc_gms.store.database import Database
from mpc_gms.store.errors import AlreadyDone
from mpc_gms.store.records import Caller
from mpc_gms.store.states import Head, read_head
from mpc_gms.store.tables import AuditRow

Answer = TypeVar("Answer", bound=BaseModel | None)


@dataclass(frozen=True)
class Write:
    """A requested write. `given` is its payload, which tells a retry from a reuse of its key."""

    by: Caller
    action: str
    given: object = None

    @property
    def digest(self) -> str | None:
        return None if self.by.idempotency_key is None else _digest(self.action, self.given)

    def repeats(self, receipt: AuditRow) -> bool:
        """Whether `receipt` records this same request.

        An earlier release hashed fewer fields of an outage or override: those in its answer.
        """
        if receipt.request_digest == self.digest:
            return True
        answered = json.loads(receipt.detail)

        def as_then(given: object) -> object:
            fields = given.model_dump() if isinstance(given, BaseModel) else {}
            return {name: fields[name] for name in answered if name in fields} or given

        given = self.given
        then = list(map(as_then, given)) if isinstance(given, list) else as_then(given)
        return receipt.request_digest == _digest(self.action, then)


def _digest(action: str, given: object) -> str:
    return sha256(to_json([action, given])).hexdigest()


@dataclass
class Entry:
    """A write in progress."""

    session: Session
    head: Head
    write: Write
    is_news: bool = field(default=False, init=False)

    def record(self, summary: str, answer: Answer, *, is_news: bool = True) -> Answer:
        """Add the write to the audit trail, and return `answer`. News makes a step due."""
        row = AuditRow(
            plant=self.head.plant.name,
            author=self.write.by.name,
            action=self.write.action,
            summary=printable(summary),
            detail=to_json(answer or {}).decode(),
            idempotency_key=self.write.by.idempotency_key,
            request_digest=self.write.digest,
        )
        self.session.add(row)
        self.session.flush()
        if is_news:
            self.head.plant.news = row.id
            self.is_news = True
        return answer


@dataclass(frozen=True)
class Journal:
    """Opens one plant's write transactions, and calls `on_news` after those that bring news."""

    database: Database
    plant: str
    on_news: Callable[[], None] | None

    @contextmanager
    def entry(self, write: Write) -> Iterator[Entry]:
        with self.database.writing() as session:
            self.refuse_repeat(session, write)
            entry = Entry(session, read_head(session, self.plant), write)
            yield entry
        if entry.is_news and self.on_news:
            self.on_news()

    def refuse_repeat(self, session: Session, write: Write) -> None:
        """Raise AlreadyDone for a retry, and InputError if its key was used for another request."""
        if write.by.idempotency_key is None:
            return
        receipts = select(AuditRow).where(
            AuditRow.plant == self.plant,
            AuditRow.author == write.by.name,
            AuditRow.idempotency_key == write.by.idempotency_key,
        )
        if (receipt := session.exec(receipts).first()) is None:
            return
        if write.repeats(receipt):
            raise AlreadyDone(receipt.detail)
        raise InputError(
            f"this key was used for another request ({receipt.summary}); send a new key",
            field="Idempotency-Key",
        )


def record_refusal(database: Database, plant: str, write: Write, reason: str) -> None:
    """Note in the audit trail that a watched file was refused, as it has no caller to tell."""
    with database.writing() as session:
        Entry(session, read_head(session, plant), write).record(reason, None, is_news=False)


def printable(text: str) -> str:
    """Replace control characters, which a database or a terminal may not take, with spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
