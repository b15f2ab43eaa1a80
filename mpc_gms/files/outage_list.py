"""Known and forced outages and derates, from a publisher's messages or a table of your own."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from math import inf

from pydantic import Field

from mpc_gms.files.clocks import HOUR, WEEK
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.formats.table import MOST_ROWS, refuse_past
from mpc_gms.files.outages.amounts import LOSS_FIELDS, WRONG_UNIT_RATIO, Amounts
from mpc_gms.files.outages.daily_losses import Listed, Loss, daily_outages, separate_outages
from mpc_gms.files.outages.layouts import find_rows, has_outage_header
from mpc_gms.files.outages.messages import read_statuses
from mpc_gms.files.outages.periods import (
    LAST_SECOND,
    Period,
    lists_intervals,
    read_periods,
    with_assumed_ends,
)
from mpc_gms.files.outages.row_units import RowUnits, read_row_units, unknown_units
from mpc_gms.files.records import Records
from mpc_gms.files.statuses import CALLED_OFF, DERATED
from mpc_gms.files.tables import read_tables
from mpc_gms.model.base import InputError
from mpc_gms.model.forced_outage import ForcedOutage, Messages
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.suggestions import in_brief

MOST_UNIT_WEEKS = 1_000_000
MOST_OUTAGES = 100_000


class OutageOptions(TableOptions):
    """What a user may have to say about an outage list."""

    skip_unknown: bool = Field(
        default=False, description="Name and skip units that the plant lacks."
    )


@dataclass(frozen=True)
class OutageList:
    """The outages are sorted, and the same for the same rows in any order."""

    outages: tuple[ForcedOutage, ...]
    unknown_units: tuple[str, ...]
    notes: tuple[str, ...]
    messages: Messages = field(default_factory=Messages)


def is_outage_list(
    data: bytes, source: str, plant: Plant | None = None, column_map: Sequence[str] = ()
) -> bool:
    """Whether its header is an outage list's."""
    units = {unit.id: unit.station for unit in plant.equipment} if plant else {}
    return has_outage_header(read_tables(data, source), units, column_map)


def read_outages(
    data: bytes, source: str, plant: Plant, options: OutageOptions | None = None
) -> OutageList:
    """The outages that are in force, by unit and day, with notes on what was skipped."""
    options = options or OutageOptions()
    stations = {unit.id: unit.station for unit in plant.equipment}
    records = find_rows(read_tables(data, source, sheet=options.sheet), stations, options.map)
    statuses = read_statuses(records, options.date_order)
    subjects, counts = read_row_units(records, plant), statuses.counts
    unknown, notes = unknown_units(records, subjects, counts, plant, options.skip_unknown)
    notes += statuses.notes
    wanted = [count and bool(one.units) for one, count in zip(subjects, counts, strict=True)]
    periods = read_periods(records, plant.timezone, options.date_order, options.decimal, wanted)
    rows = _Rows(records, subjects, periods, statuses.ids, statuses.meanings)
    found = _outages(records, _losses(rows.only(wanted), plant, options, notes))
    ours = zip(statuses.ids, statuses.revisions, subjects, strict=True)
    # Two lists may both number their messages from 1, so an id counts only with its unit.
    revisions = {(f"{u.id}: {one}", n) for one, n, subject in ours if one for u in subject.units}
    messages = Messages(
        behind=tuple(tuple(f"{outage.unit}: {one}" for one in ids) for outage, ids in found),
        revisions=dict(sorted(revisions)),
        called_off=_called_off(rows),
    )
    outages = tuple(outage for outage, _ in found)
    return OutageList(outages, unknown, (*dict.fromkeys(notes), *records.column_notes()), messages)


@dataclass(frozen=True)
class _Rows:
    records: Records
    subjects: list[RowUnits]
    periods: list[Period]
    ids: list[str]
    meanings: list[str]

    def only(self, wanted: list[bool]) -> "_Rows":
        if all(wanted):
            return self
        return _Rows(
            replace(self.records, rows=array("i", compress(self.records.rows, wanted))),
            list(compress(self.subjects, wanted)),
            list(compress(self.periods, wanted)),
            list(compress(self.ids, wanted)),
            list(compress(self.meanings, wanted)),
        )


def _lost_mw(rows: _Rows, options: OutageOptions, notes: list[str]) -> list[float]:
    records, sizes = rows.records, [subject.max_mw for subject in rows.subjects]
    by_interval = lists_intervals(records)
    is_timed = not by_interval and all(ends < inf for _, ends in rows.periods)
    hours = [(ends - begins) / HOUR for begins, ends in rows.periods] if is_timed else None
    amounts = Amounts(records, sizes, hours, options.decimal)
    lost = amounts.lost_mw(by_interval)
    notes += amounts.notes
    above = set()
    for position, (mw, subject) in enumerate(zip(lost, rows.subjects, strict=True)):
        if mw > WRONG_UNIT_RATIO * subject.max_mw > 0:
            raise InputError(
                f"{records.place(position)}: {mw:g} MW is far more than the {subject.max_mw:g} MW "
                f"of {subject.name}; if the column is in kW, say so in its header"
            )
        if rows.meanings[position] == DERATED and mw in (0, subject.max_mw):
            raise InputError(f"{records.place(position)}: a derate needs the MW lost; give them")
        if mw > subject.max_mw:
            above.add(subject.name)
    if harmless := sum(mw <= 0 for mw in lost):
        notes.append(f"skipped rows that lose no MW: {harmless:,}")
    if above:
        notes.append(f"took a loss above max_mw as a full outage: {in_brief(sorted(above), 12)}")
    return lost


def _losses(
    rows: _Rows, plant: Plant, options: OutageOptions, notes: list[str]
) -> Iterator[tuple[Unit, list[Loss]]]:
    """One unit's at a time, since a list may have a million rows."""
    if not rows.subjects:
        return
    records, lost = rows.records, _lost_mw(rows, options, notes)
    periods = with_assumed_ends(records, rows.periods, plant.horizon_weeks, notes)
    extents = zip(rows.subjects, periods, lost, strict=True)
    seconds = sum(len(one.units) * (ends - begins) for one, (begins, ends), mw in extents if mw > 0)
    refuse_past(MOST_UNIT_WEEKS, int(seconds // WEEK), "weeks of outage", records.table.name)
    count = sum(len(subject.units) for subject in rows.subjects)
    refuse_past(MOST_ROWS, count, "rows for single units", records.table.name)
    if count > len(rows.subjects):
        notes.append("a row for a whole station is shared among its units by their sizes")
    positions: dict[str, array[int]] = defaultdict(lambda: array("i"))
    for n, subject in enumerate(rows.subjects):
        for unit in subject.units if lost[n] > 0 and subject.max_mw else ():
            positions[unit.id].append(n)
    reasons = records.texts("reason")

    def loss(unit: Unit, n: int) -> Loss:
        share = unit.max_mw / rows.subjects[n].max_mw
        return Loss(*periods[n], lost[n] * share, reasons[n], rows.ids[n])

    for unit in (unit for unit in plant.equipment if unit.id in positions):
        yield unit, [loss(unit, n) for n in positions[unit.id]]


def _outages(records: Records, losses: Iterable[tuple[Unit, list[Loss]]]) -> list[Listed]:
    """What is lost adds up. What is left does not: two rows that leave 60 MW leave 60 MW."""
    add_up = any(key in records for key in LOSS_FIELDS)
    combine = daily_outages if lists_intervals(records) else separate_outages
    found: list[Listed] = []
    for unit, own in losses:
        for listed in combine(unit, own, add_up=add_up):
            found.append(listed)
            refuse_past(MOST_OUTAGES, len(found), "outages", records.table.name)
    return sorted(found, key=_order)


def _order(listed: Listed) -> tuple[object, ...]:
    outage, ids = listed
    return outage.first_day, outage.unit, outage.last_day, outage.derate_mw or inf, ids


def _called_off(rows: _Rows) -> tuple[tuple[str, date, date], ...]:
    """The unit and days of each cancelled row, by which an earlier list's outage is known."""
    found = set()
    for subject, (begins, ends), meaning in zip(
        rows.subjects, rows.periods, rows.meanings, strict=True
    ):
        if meaning == CALLED_OFF and 0 < begins < min(ends, LAST_SECOND):
            days = Loss(begins, min(ends, LAST_SECOND), 0, "").days
            first, last = date.fromordinal(days[0]), date.fromordinal(days[-1])
            found |= {(unit.id, first, last) for unit in subject.units}
    return tuple(sorted(found))
