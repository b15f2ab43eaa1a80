"""Plants, forecasts and plans, stored compressed under the digest of their JSON."""

import zlib
from hashlib import sha256
from threading import Lock
from typing import Generic, NamedTuple, TypeVar

from pydantic import BaseModel
from sqlmodel import Session, select

from mpc_gms.store.tables import DocumentRow

Model = TypeVar("Model", bound=BaseModel)


class Document(NamedTuple):
    """Made before the transaction that saves it, so that other writers do not wait for it."""

    digest: str
    body: bytes

    @classmethod
    def of(cls, model: BaseModel) -> "Document":
        text = model.model_dump_json().encode()
        return cls(sha256(text).hexdigest(), zlib.compress(text, level=3))

    def save(self, session: Session) -> str:
        known = select(DocumentRow.digest).where(DocumentRow.digest == self.digest)
        if session.exec(known).first() is None:
            session.add(DocumentRow(digest=self.digest, body=self.body))
            session.flush()
        return self.digest


def read_json(session: Session, digest: str) -> bytes:
    body = session.exec(select(DocumentRow.body).where(DocumentRow.digest == digest)).one()
    return zlib.decompress(body)


class Latest(Generic[Model]):
    """Reads documents of one type, and keeps the last one parsed. A digest never goes stale."""

    def __init__(self, kind: type[Model]) -> None:
        self._kind = kind
        self._parsing = Lock()
        self._kept: tuple[str, Model] | None = None

    def read(self, session: Session, digest: str) -> Model:
        with self._parsing:
            if self._kept is None or self._kept[0] != digest:
                self._kept = digest, self._kind.model_validate_json(read_json(session, digest))
            return self._kept[1]

    def keep(self, digest: str, model: Model) -> None:
        with self._parsing:
            self._kept = digest, model
