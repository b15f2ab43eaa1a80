"""Storing forced outages, one at a time or from a list."""

import json
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import groupby

from sqlmodel import col, select

from mpc_gms.model.days import count_days, describe_span
from mpc_gms.model.forced_outage import ForcedOutage, Messages
from mpc_gms.model.weeks import Week
from mpc_gms.store.journal import Entry
from mpc_gms.store.records import ListReceipt
from mpc_gms.store.states import outage_in
from mpc_gms.store.tables import ForcedOutageRow

# The newest revision of each message behind an outage, by its id.
Revisions = dict[str, int]


def describe(outage: ForcedOutage) -> str:
    """The outage in the words of the audit trail."""
    state = f"short by {outage.derate_mw:g} MW" if outage.derate_mw else "out"
    return f"{outage.unit} {state} in {describe_span(outage.first_day, outage.last_day)}"


def new_row(entry: Entry, outage: ForcedOutage) -> ForcedOutageRow:
    """The row that stores an outage."""
    row = ForcedOutageRow(
        plant=entry.head.plant.name,
        author=entry.write.by.name,
        unit=outage.unit,
        first_week=str(outage.start),
        last_week=str(outage.end),
        weeks=outage.weeks,
        derate_mw=outage.derate_mw,
        reason=outage.reason,
    )
    resize(row, outage)
    entry.session.add(row)
    return row


def resize(row: ForcedOutageRow, outage: ForcedOutage) -> None:
    """Give the row the outage's length."""
    row.weeks, row.last_week = outage.weeks, str(outage.end)
    row.first_day, row.last_day = outage.first_day, outage.last_day


def merge_list(
    entry: Entry, listed: Sequence[ForcedOutage], messages: Messages | None = None
) -> ListReceipt:
    """A row is known by its unit, first week and derate. Only days that are new revise it.

    So the same list again changes nothing, even where an operator has since closed an outage.
    A row that the list leaves out stays, unless its message was revised or called off.
    """
    messages = messages or Messages()
    stored = _stored(entry, listed, messages)
    known: dict[tuple[str, str, float | None], list[ForcedOutageRow]] = {}
    newest: Revisions = {}
    for row in stored:
        known.setdefault((row.unit, row.first_week, row.derate_mw), []).append(row)
        newest |= {one: max(n, newest.get(one, n)) for one, n in _revisions(row).items()}
    current = {one: n for one, n in messages.revisions.items() if n >= newest.get(one, n)}

    # First the rows that were listed before, so that no new outage in their week takes their place.
    fresh = []
    for outage, ids in zip(listed, messages.behind or [()] * len(listed), strict=True):
        if ids and not current.keys() & ids:  # an old list, sent after a newer one
            continue
        behind = {one: current.get(one, newest.get(one, 0)) for one in ids}
        if match := _take(known, outage, behind, _was_listed):
            _list(match, outage, behind or _revisions(match))
        else:
            fresh.append((outage, behind))
    added: list[ForcedOutageRow] = []
    revised: list[ForcedOutageRow] = []
    for outage, behind in fresh:
        if match := _take(known, outage, behind, _shares_a_day):
            if match.withdrawn or _days(outage_in(match)) != _days(outage):
                resize(match, outage)
                match.withdrawn = False
                revised.append(match)
        else:
            added.append(match := new_row(entry, outage))
        _list(match, outage, behind or _revisions(match))
    changed, unchanged = [*added, *revised], len(listed) - len(added) - len(revised)
    left_out = [row for rows in known.values() for row in rows if row.listed_weeks]
    withdrawn = _withdraw(left_out, current, messages)
    revised += _replace_derates(entry, left_out, changed)
    entry.session.flush()
    return ListReceipt(
        added=tuple(map(outage_in, added)),
        revised=tuple(map(outage_in, revised)),
        withdrawn=tuple(map(outage_in, withdrawn)),
        unchanged=unchanged,
    )


def _stored(
    entry: Entry, listed: Sequence[ForcedOutage], messages: Messages
) -> Sequence[ForcedOutageRow]:
    """The rows that this list may bear on. A message's earlier revision may lie anywhere."""
    weeks = [outage.start for outage in listed]
    weeks += [Week.containing(first_day) for _, first_day, _ in messages.called_off]
    earliest = "" if messages.revisions else str(min(weeks, default=""))
    stored = select(ForcedOutageRow).where(
        ForcedOutageRow.plant == entry.head.plant.name, ForcedOutageRow.last_week >= earliest
    )
    return entry.session.exec(stored.order_by(col(ForcedOutageRow.id))).all()


def _take(
    known: dict[tuple[str, str, float | None], list[ForcedOutageRow]],
    outage: ForcedOutage,
    behind: Revisions,
    fits: Callable[[ForcedOutageRow, ForcedOutage], bool],
) -> ForcedOutageRow | None:
    """The stored row that is this outage, which no other can then be."""
    same = known.get((outage.unit, str(outage.start), outage.derate_mw), [])
    for index, row in enumerate(same):
        own = _revisions(row)
        if (not own or not behind or own.keys() & behind) and fits(row, outage):
            return same.pop(index)
    return None


def _list(row: ForcedOutageRow, outage: ForcedOutage, behind: Revisions) -> None:
    row.listed_weeks = outage.weeks
    _note(row, f"{outage.first_day}/{outage.last_day}", behind)


def _note(row: ForcedOutageRow, days: str, behind: Revisions) -> None:
    """`listed_days` is the days as last listed, and then the messages that listed them."""
    row.listed_days = f"{days} {json.dumps(behind)}" if behind else days


def _revisions(row: ForcedOutageRow) -> Revisions:
    behind: Revisions = json.loads((row.listed_days or "").partition(" ")[2] or "{}")
    return behind


def _was_listed(row: ForcedOutageRow, outage: ForcedOutage) -> bool:
    """Stores of format 1 kept only the weeks."""
    if not row.listed_days:
        return row.listed_weeks == outage.weeks
    return row.listed_days.partition(" ")[0] == f"{outage.first_day}/{outage.last_day}"


def _withdraw(
    left_out: list[ForcedOutageRow], current: Revisions, messages: Messages
) -> list[ForcedOutageRow]:
    """Those whose every message now says otherwise, and those that a cancelled row describes."""
    called_off: dict[tuple[str, date], date] = {
        (unit, first_day): last_day for unit, first_day, last_day in messages.called_off
    }
    withdrawn = []
    for row in left_out:
        own, outage = _revisions(row), outage_in(row)
        if own and messages.revisions:
            is_over = own.keys() <= current.keys()
        else:
            is_over = outage.last_day <= called_off.get((row.unit, outage.first_day), date.min)
        if is_over:
            # With its days forgotten, a list that gives it again brings it back.
            _note(row, "none", {one: current.get(one, n) for one, n in own.items()})
            withdrawn += [] if row.withdrawn else [row]
            row.withdrawn = True
    return withdrawn


def _shares_a_day(row: ForcedOutageRow, other: ForcedOutage) -> bool:
    one = outage_in(row)
    return one.first_day <= other.last_day and other.first_day <= one.last_day


def _replace_derates(
    entry: Entry, older: list[ForcedOutageRow], newer: list[ForcedOutageRow]
) -> list[ForcedOutageRow]:
    """Derates add up, so a day's derate from an earlier list must give way to a later one's."""
    covered: dict[str, set[date]] = {}
    for row in newer:
        if row.derate_mw:
            covered.setdefault(row.unit, set()).update(_days(outage_in(row)))
    cut = []
    for row in older:
        taken, whole = covered.get(row.unit, set()), outage_in(row)
        if not row.derate_mw or row.withdrawn or taken.isdisjoint(days := _days(whole)):
            continue
        cut.append(row)
        row.withdrawn = True
        for is_taken, run in groupby(days, key=taken.__contains__):
            if not is_taken:
                kept, loss = list(run), whole.model_dump(include={"unit", "derate_mw", "reason"})
                part = ForcedOutage(**loss, first_day=kept[0], last_day=kept[-1])
                if part.first_day == whole.first_day:
                    resize(row, part)
                    row.withdrawn = False
                else:
                    _list(new_row(entry, part), part, _revisions(row))
    return cut


def _days(outage: ForcedOutage) -> list[date]:
    count = count_days(outage.first_day, outage.last_day)
    return [outage.first_day + timedelta(day) for day in range(count)]
