"""The transactional outbox: a notice is written in the transaction of the change it reports.

Each recipient has the id of the last notice that reached it. Ids rise in the order of commits.
"""

from collections.abc import Sequence
from datetime import timedelta

from sqlmodel import Session, col, func, select

from mpc_gms.control.notices import Notice
from mpc_gms.store.database import Database
from mpc_gms.store.tables import NoticeRow, RecipientRow, now

# How long a claim holds off another service on the same store, or this one after a restart.
CLAIM = timedelta(seconds=8)


def post(session: Session, plant: str, notice: Notice | None) -> None:
    """Add a notice to the outbox, in the change's own transaction."""
    if notice:
        session.add(NoticeRow(plant=plant, **notice._asdict()))


def enrol(database: Database, names: Sequence[str]) -> None:
    """Make `names` the recipients.

    A new recipient gets no old notices, except those that a recipient it replaces still lacked.
    """
    with database.writing() as session:
        known = {row.name: row for row in session.exec(select(RecipientRow))}
        gone = [row for name, row in known.items() if name not in names]
        latest = session.exec(select(func.max(NoticeRow.id))).one() or 0
        last_notice = min((row.last_notice for row in gone), default=latest)
        for row in gone:
            session.delete(row)
        session.add_all(
            RecipientRow(name=name, last_notice=last_notice) for name in names if name not in known
        )


def claim_next(database: Database, name: str) -> NoticeRow | None:
    """The recipient's next notice, if any, claimed so that no other service sends it meanwhile."""
    with database.reading() as session:
        if _next(session, name) is None:
            return None
    with database.writing() as session:
        if notice := _next(session, name):
            session.get_one(RecipientRow, name).sending_since = now()
        return notice


def release(database: Database, name: str, delivered: int | None) -> None:
    """End a claim. `delivered` is the id of the notice if it arrived."""
    with database.writing() as session:
        if row := session.get(RecipientRow, name):
            row.sending_since, row.last_notice = None, max(row.last_notice, delivered or 0)


def waiting(database: Database, plant: str) -> int:
    """How many of the plant's notices have not reached every recipient."""
    slowest = select(func.min(RecipientRow.last_notice)).scalar_subquery()
    counted = select(func.count()).where(NoticeRow.plant == plant, col(NoticeRow.id) > slowest)
    with database.reading() as session:
        return session.exec(counted).one()


def _next(session: Session, name: str) -> NoticeRow | None:
    row = session.get(RecipientRow, name)
    if row is None or (row.sending_since and abs(now() - row.sending_since) < CLAIM):
        return None
    later = select(NoticeRow).where(NoticeRow.id > row.last_notice).order_by(col(NoticeRow.id))
    return session.exec(later.limit(1)).first()
