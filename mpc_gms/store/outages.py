"""Storing forced outages, one at a time or from a list."""

from collections.abc import Sequence
from itertools import groupby

from sqlmodel import col, select

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.weeks import Week, describe_weeks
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

    added: list[ForcedOutageRow] = []
    revised: list[ForcedOutageRow] = []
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
    changed, unchanged = [*added, *revised], len(listed) - len(added) - len(revised)
    left_out = [row for rows in known.values() for row in rows if row.listed_weeks]
    revised += _replace_derates(entry, left_out, changed)
    entry.session.flush()
    return ListReceipt(
        added=tuple(map(outage_in, added)),
        revised=tuple(map(outage_in, revised)),
        unchanged=unchanged,
    )


def _replace_derates(
    entry: Entry, older: list[ForcedOutageRow], newer: list[ForcedOutageRow]
) -> list[ForcedOutageRow]:
    """Derates add up, so a week's derate from an earlier list must give way to a later one's."""
    covered: dict[str, set[Week]] = {}
    for row in newer:
        if row.derate_mw:
            covered.setdefault(row.unit, set()).update(_weeks(row))
    cut = []
    for row in older:
        taken = covered.get(row.unit, set())
        if not row.derate_mw or row.withdrawn or taken.isdisjoint(weeks := _weeks(row)):
            continue
        cut.append(row)
        whole, row.withdrawn = outage_in(row), True
        for is_taken, run in groupby(weeks, key=taken.__contains__):
            if not is_taken:
                kept = list(run)
                part = whole.model_copy(update={"start": kept[0], "weeks": len(kept)})
                if part.start == whole.start:
                    resize(row, part)
                    row.withdrawn = False
                else:
                    new_row(entry, part).listed_weeks = part.weeks
    return cut


def _weeks(row: ForcedOutageRow) -> list[Week]:
    start = Week.parse(row.first_week)
    return start.through(start + (row.weeks - 1))
