"""Plants, forecasts and plans, stored compressed under the digest of their JSON."""

import zlib
from hashlib import sha256
from threading import RLock
from typing import Generic, NamedTuple, TypeVar

from pydantic import BaseModel
from sqlalchemy import text
from sqlmodel import Session, select

from mpc_gms.store.tables import DocumentRow

Model = TypeVar("Model", bound=BaseModel)
_INSERT = text("INSERT INTO document (digest, body) VALUES (:digest, :body) ON CONFLICT DO NOTHING")


class Document(NamedTuple):
    """A model as compressed JSON. Make it before the write transaction, to keep that short."""

    digest: str
    body: bytes

    @classmethod
    def of(cls, model: BaseModel) -> "Document":
        data = model.model_dump_json().encode()
        return cls(sha256(data).hexdigest(), zlib.compress(data, level=3))

    def save(self, session: Session) -> str:
        session.connection().execute(_INSERT, self._asdict())
        return self.digest


def read_json(session: Session, digest: str) -> bytes:
    body = session.exec(select(DocumentRow.body).where(DocumentRow.digest == digest)).one()
    return zlib.decompress(body)


class DocumentCache(Generic[Model]):
    """Reads documents of one type, and keeps the last few parsed. Documents never change."""

    def __init__(self, kind: type[Model], most: int = 1) -> None:
        self._kind, self._most = kind, most
        self._parsing = RLock()
        self._kept: dict[str, Model] = {}

    def read(self, session: Session, digest: str) -> Model:
        with self._parsing:
            model = self._kept.get(digest)
            if model is None:
                model = self._kind.model_validate_json(read_json(session, digest))
            self.keep(digest, model)
            return model

    def keep(self, digest: str, model: Model) -> None:
        with self._parsing:
            self._kept.pop(digest, None)
            self._kept = dict([*self._kept.items(), (digest, model)][-self._most :])
