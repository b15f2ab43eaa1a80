"""Storing forced outages, one at a time or from a list."""

from collections.abc import Sequence

from sqlmodel import col, select

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.weeks import describe_weeks
from mpc_gms.store.journal import Entry
from mpc_gms.store.records import ListReceipt
from mpc_gms.store.states import outage_in
from mpc_gms.store.tables import ForcedOutageRow


def describe(outage: ForcedOutage) -> str:
    state = f"short by {outage.derate_mw:g} MW" if outage.derate_mw else "out"
    return f"{outage.unit} {state} in {describe_weeks(outage.start.through(outage.end))}"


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
    entry.session.add(row)
    return row


def resize(row: ForcedOutageRow, outage: ForcedOutage) -> None:
    row.weeks, row.last_week = outage.weeks, str(outage.end)


def merge_list(entry: Entry, listed: Sequence[ForcedOutage]) -> ListReceipt:
    """A row is known by its unit, start and derate. Only a length that is new revises it.

    So the same list again changes nothing, even where an operator has since closed an outage.
    """
    earliest = min((str(outage.start) for outage in listed), default="")
    stored = select(ForcedOutageRow).where(
        ForcedOutageRow.plant == entry.head.plant.name, ForcedOutageRow.last_week >= earliest
    )
    known: dict[tuple[str, str, float | None], list[ForcedOutageRow]] = {}
    for row in entry.session.exec(stored.order_by(col(ForcedOutageRow.id))):
        known.setdefault((row.unit, row.first_week, row.derate_mw), []).append(row)

    added, revised = [], []
    for outage in listed:
        if not (same := known.get((outage.unit, str(outage.start), outage.derate_mw))):
            added.append(row := new_row(entry, outage))
        else:
            row = next((row for row in same if row.listed_weeks == outage.weeks), same[0])
            same.remove(row)
            is_current = row.weeks == outage.weeks and not row.withdrawn
            if row.listed_weeks != outage.weeks and not is_current:
                resize(row, outage)
                row.withdrawn = False
                revised.append(row)
        row.listed_weeks = outage.weeks
    entry.session.flush()
    return ListReceipt(
        added=tuple(map(outage_in, added)),
        revised=tuple(map(outage_in, revised)),
        unchanged=len(listed) - len(added) - len(revised),
    )
