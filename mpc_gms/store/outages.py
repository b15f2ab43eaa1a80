"""Storing forced outages, one at a time or from a list."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby

from sqlmodel import col, select

from mpc_gms.model.days import count_days, describe_span
from mpc_gms.model.events import ForcedOutage
from mpc_gms.store.journal import Entry
from mpc_gms.store.records import ListReceipt
from mpc_gms.store.states import outage_in
from mpc_gms.store.tables import ForcedOutageRow


def describe(outage: ForcedOutage) -> str:
    state = f"short by {outage.derate_mw:g} MW" if outage.derate_mw else "out"
    return f"{outage.unit} {state} in {describe_span(outage.first_day, outage.last_day)}"


def new_row(entry: Entry, outage: ForcedOutage) -> ForcedOutageRow:
    row = ForcedOutageRow(
        plant=entry.head.plant.name,
        author=entry.act.by.name,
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
    row.weeks, row.last_week = outage.weeks, str(outage.end)
    row.first_day, row.last_day = outage.first_day, outage.last_day


def merge_list(entry: Entry, listed: Sequence[ForcedOutage]) -> ListReceipt:
    """A row is known by its unit, first week and derate. Only days that are new revise it.

    So the same list again changes nothing, even where an operator has since closed an outage.
    """
    earliest = min((str(outage.start) for outage in listed), default="")
    stored = select(ForcedOutageRow).where(
        ForcedOutageRow.plant == entry.head.plant.name, ForcedOutageRow.last_week >= earliest
    )
    known: dict[tuple[str, str, float | None], list[ForcedOutageRow]] = {}
    for row in entry.session.exec(stored.order_by(col(ForcedOutageRow.id))):
        known.setdefault((row.unit, row.first_week, row.derate_mw), []).append(row)

    # First the rows that were listed before, so that no new outage in their week takes their place.
    fresh = []
    for outage in listed:
        same = known.get(_identity(outage), [])
        if match := next((row for row in same if _was_listed(row, outage)), None):
            same.remove(match)
            _list(match, outage)
        else:
            fresh.append(outage)
    added: list[ForcedOutageRow] = []
    revised: list[ForcedOutageRow] = []
    for outage in fresh:
        same = known.get(_identity(outage), [])
        if match := next((row for row in same if _shares_a_day(outage_in(row), outage)), None):
            same.remove(match)
            if match.withdrawn or _days(outage_in(match)) != _days(outage):
                resize(match, outage)
                match.withdrawn = False
                revised.append(match)
        else:
            added.append(match := new_row(entry, outage))
        _list(match, outage)
    changed, unchanged = [*added, *revised], len(listed) - len(added) - len(revised)
    left_out = [row for rows in known.values() for row in rows if row.listed_weeks]
    revised += _replace_derates(entry, left_out, changed)
    entry.session.flush()
    return ListReceipt(
        added=tuple(map(outage_in, added)),
        revised=tuple(map(outage_in, revised)),
        unchanged=unchanged,
    )


def _identity(outage: ForcedOutage) -> tuple[str, str, float | None]:
    return outage.unit, str(outage.start), outage.derate_mw


def _list(row: ForcedOutageRow, outage: ForcedOutage) -> None:
    row.listed_weeks, row.listed_days = outage.weeks, f"{outage.first_day}/{outage.last_day}"


def _was_listed(row: ForcedOutageRow, outage: ForcedOutage) -> bool:
    """Stores of format 1 kept only the weeks."""
    days = f"{outage.first_day}/{outage.last_day}"
    return row.listed_days == days if row.listed_days else row.listed_weeks == outage.weeks


def _shares_a_day(one: ForcedOutage, other: ForcedOutage) -> bool:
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
                    _list(new_row(entry, part), part)
    return cut


def _days(outage: ForcedOutage) -> list[date]:
    count = count_days(outage.first_day, outage.last_day)
    return [outage.first_day + timedelta(day) for day in range(count)]
