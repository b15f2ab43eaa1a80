"""An outage list is a list of messages: later revisions replace earlier ones, or call them off."""

import re
from collections import Counter
from dataclasses import dataclass

from mpc_gms.files.dates import DateOrder, read_stamps
from mpc_gms.files.records import Records
from mpc_gms.files.statuses import CALLED_OFF, DERATED, IN_FORCE, REPLACED, meaning_of
from mpc_gms.files.tables import cell_text, quoted

_REPEATED = "repeated"
_LONGEST_ID = 200
# Under REMIT, an id of 25 characters or more ends in its revision.
_NUMBERED_ID = re.compile(r"[0-9A-Za-z-]{25,}_[0-9]{3}")


@dataclass(frozen=True)
class MessageStatuses:
    """For each row: its message's id or "", its revision, and a meaning of `statuses`."""

    ids: list[str]
    revisions: list[int]
    meanings: list[str]

    @property
    def counts(self) -> list[bool]:
        return [meaning in (IN_FORCE, DERATED) for meaning in self.meanings]

    @property
    def notes(self) -> list[str]:
        rows = Counter(self.meanings)
        skipped = (CALLED_OFF, REPLACED, _REPEATED)
        return [f"skipped rows that are {why}: {rows[why]:,}" for why in skipped if rows[why]]


def read_statuses(records: Records, order: DateOrder | None) -> MessageStatuses:
    """Which rows are in force, and which are replaced, called off or repeated."""
    ids = [text[:_LONGEST_ID] for text in records.texts("message")]
    revisions = _revisions(records, order) if any(ids) else [0] * len(ids)
    if "revision" not in records and ids and all(map(_NUMBERED_ID.fullmatch, ids)):
        ids, revisions = [one[:-4] for one in ids], [int(one[-3:]) for one in ids]
    meanings = _meanings(records)
    lacks_ids = "message" not in (*records.at, *records.settled)
    if lacks_ids and len(set(records.texts("revision"))) > 1:
        raise records.fault(
            f"{quoted(records.heading('revision'))} numbers revisions, but no column says of "
            "which message; name it with --map message=HEADER, or take every row with "
            "--map revision="
        )
    newest: dict[str, int] = {}
    for message, revision in zip(ids, revisions, strict=True):
        newest[message] = max(revision, newest.get(message, revision))
    standing = list(zip(ids, revisions, meanings, strict=True)) if any(ids) else []
    # A cancellation comes after the other rows of its revision.
    ended = {one for one, n, meaning in standing if meaning == CALLED_OFF and n == newest[one]}
    seen: set[int] = set()
    for position, index in enumerate(records.rows):
        message = ids[position]
        if message and revisions[position] < newest[message]:
            meanings[position] = REPLACED
        elif message and message in ended:
            meanings[position] = CALLED_OFF
        elif (digest := hash(repr(records.table.rows[index]))) in seen:
            meanings[position] = _REPEATED
        else:
            seen.add(digest)
    return MessageStatuses(ids, revisions, meanings)


def _revisions(records: Records, order: DateOrder | None) -> list[int]:
    """Their numbers, or else the times at which they were published."""
    if "revision" not in records:
        if "published" not in records or "" in records.texts("published"):
            return [0] * len(records.rows)
        stamps = read_stamps(records.column("published"), order)
        return [at - (c.offset or 0) for at, c in zip(stamps.seconds, stamps.clocks, strict=True)]
    column, numbers = records.column("revision"), {}
    for cell in dict.fromkeys(column.cells):
        written = re.fullmatch(r"(?i)(?:v|rev\.? ?)?([0-9]{0,12})(?:[.,]0+)?", cell_text(cell))
        if not written:
            raise column.mistake(cell, "is not the number of a revision; give 1, 2 and so on")
        numbers[cell] = int(written[1] or 0)
    return [numbers[cell] for cell in column.cells]


def _meanings(records: Records) -> list[str]:
    statuses, known = records.texts("status"), {}
    for status in dict.fromkeys(statuses):
        if (meaning := meaning_of(status)) is None:
            column = records.column("status")
            raise column.mistake(
                column.cells[statuses.index(status)],
                "may or may not be in force; write active or cancelled, "
                "or take every row with --map status=",
                "map",
            )
        known[status] = meaning
    return [known[status] for status in statuses]
