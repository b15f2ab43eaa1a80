"""Known and forced outages and derates, from a publisher's messages or a table of your own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from pydantic import Field

from mpc_gms.files.clocks import HOUR
from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.headers import squashed
from mpc_gms.files.outages.amounts import LOSS_FIELDS, WRONG_UNIT_RATIO, Amounts
from mpc_gms.files.outages.daily_losses import Loss, daily_outages, separate_outages
from mpc_gms.files.outages.layouts import find_rows, has_outage_header
from mpc_gms.files.outages.messages import CALLED_OFF, IN_FORCE, Standing, read_standing
from mpc_gms.files.outages.periods import (
    LAST_SECOND,
    Period,
    lists_intervals,
    read_periods,
    with_assumed_ends,
)
from mpc_gms.files.records import Records
from mpc_gms.files.tables import quoted, read_tables
from mpc_gms.files.unit_names import units_meant
from mpc_gms.model.base import InputError
from mpc_gms.model.forced_outage import ForcedOutage, Messages
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.suggestions import did_you_mean, in_brief

MOST_UNIT_WEEKS = 1_000_000
MOST_OUTAGES = 100_000


class OutageOptions(TableOptions):
    """What a user may have to say about an outage list."""

    skip_unknown: bool = Field(False, description="Name and skip units that the plant lacks.")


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
    options = options or OutageOptions()
    stations = {unit.id: unit.station for unit in plant.equipment}
    records = find_rows(read_tables(data, source, sheet=options.sheet), stations, options.map)
    standing = read_standing(records, options.date_order)
    names = units_meant(records, stations)
    units = _units_of(records, names, plant)
    unknown, skipped = _unknown_units(records, names, units, standing, plant, options)
    notes = [*skipped, *standing.notes]
    wanted = [bool(own) and _counts(m) for own, m in zip(units, standing.meanings, strict=True)]
    periods = read_periods(records, plant.timezone, options.date_order, options.decimal, wanted)
    kept = [n for n, is_wanted in enumerate(wanted) if is_wanted]
    losses = _losses(records, kept, units, periods, standing, plant, options, notes)
    by_id = {unit.id: unit for unit in plant.equipment}
    add_up = any(key in records for key in LOSS_FIELDS)
    combine = daily_outages if lists_intervals(records) else separate_outages
    found: list[tuple[ForcedOutage, tuple[str, ...]]] = []
    for name, lost in losses.items():
        found += combine(by_id[name], lost, add_up=add_up)
        refuse_past(MOST_OUTAGES, len(found), "outages", records.table.name)
    found.sort(
        key=lambda one: (
            one[0].first_day,
            one[0].unit,
            one[0].last_day,
            one[0].derate_mw or 0,
            one[1],
        )
    )
    rows = zip(units, standing.ids, standing.revisions, strict=True)
    messages = Messages(
        behind=tuple(ids for _, ids in found),
        revisions={one: n for own, one, n in sorted(rows, key=lambda row: row[2]) if one and own},
        called_off=_called_off(units, periods, standing),
    )
    outages = tuple(outage for outage, _ in found)
    return OutageList(outages, unknown, (*dict.fromkeys(notes), *records.account()), messages)


def _units_of(records: Records, names: list[str], plant: Plant) -> list[Sequence[Unit]]:
    """Each row's unit, or all of a station's if it names no more than that."""
    at_station: dict[str, list[Unit]] = defaultdict(list)
    for unit in plant.equipment:
        at_station[squashed(unit.station or "")].append(unit)
    by_id = {unit.id: [unit] for unit in plant.equipment}
    rows = list(zip(names, records.texts("unit"), records.texts("station"), strict=True))
    found: dict[tuple[str, str, str], Sequence[Unit]] = {}
    for name, written, station in set(rows):
        whole = squashed(written or station) if station in ("", written) or not written else ""
        found[name, written, station] = by_id.get(name) or (at_station[whole] if whole else ())
    return [found[row] for row in rows]


def _unknown_units(
    records: Records,
    names: list[str],
    units: list[Sequence[Unit]],
    standing: Standing,
    plant: Plant,
    options: OutageOptions,
) -> tuple[tuple[str, ...], list[str]]:
    """Their names, and notes on the rows skipped."""
    stray = [n for n, own in enumerate(units) if not own and _counts(standing.meanings[n])]
    unknown = tuple(dict.fromkeys(names[n] for n in stray if names[n]))
    listed = in_brief(map(quoted, unknown), 200)
    if stray and not options.skip_unknown:
        known = (unit.id for unit in plant.equipment)
        hint = did_you_mean(unknown[0][:200], known, "") if len(unknown) == 1 else ""
        fault = f"the plant has no unit {listed}" if names[stray[0]] else "the row names no unit"
        raise InputError(
            f"{records.place(stray[0])}: {fault}; {f'{hint} Correct' if hint else 'correct'} "
            "the list, or leave such rows out with --skip-unknown",
            field="skip_unknown",
        )
    unnamed = sum(not names[n] for n in stray)
    notes = [f"skipped units that the plant does not have: {listed}"] * bool(unknown)
    return unknown, notes + [f"skipped rows that name no unit: {unnamed:,}"] * bool(unnamed)


def _counts(meaning: str) -> bool:
    return meaning in (IN_FORCE, "derated")


def _losses(
    records: Records,
    kept: list[int],
    units: list[Sequence[Unit]],
    periods: list[Period],
    standing: Standing,
    plant: Plant,
    options: OutageOptions,
    notes: list[str],
) -> dict[str, list[Loss]]:
    """Each unit's losses from the `kept` rows."""
    by_interval = lists_intervals(records)
    records = replace(records, rows=[records.rows[n] for n in kept])
    periods = [periods[n] for n in kept]
    sizes = [sum(unit.max_mw for unit in units[n]) for n in kept]
    hours = [(ends - begins) / HOUR for begins, ends in periods]
    is_timed = not by_interval and float("inf") not in hours
    amounts = Amounts(records, sizes, hours if is_timed else None, options.decimal)
    lost = amounts.lost_mw(by_interval) if kept else []
    periods = with_assumed_ends(records, periods, plant.horizon_weeks, notes)
    losses: dict[str, list[Loss]] = defaultdict(list)
    above, unit_weeks = set(), 0
    rows = zip(kept, periods, lost, sizes, records.texts("reason"), strict=True)
    for position, (n, period, mw, size, reason) in enumerate(rows):
        if mw > WRONG_UNIT_RATIO * size > 0:
            raise InputError(
                f"{records.place(position)}: {mw:g} MW is far more than the {size:g} MW of "
                f"{units[n][0].id}; if the column is in kW, say so in its header"
            )
        if standing.meanings[n] == "derated" and mw == size:
            raise InputError(f"{records.place(position)}: a derate needs the MW lost; give them")
        for unit in units[n] if mw > 0 and size else ():
            loss = Loss(*period, mw * (unit.max_mw / size), reason, standing.ids[n])
            above |= {unit.id} if mw > size else set()
            unit_weeks += len(loss.weeks) - (len(units[n]) == 1)
            refuse_past(MOST_UNIT_WEEKS, unit_weeks, "weeks of outage", records.table.name)
            losses[unit.id].append(loss)
        if len(units[n]) > 1:
            notes.append("a row for a whole station is shared among its units by their sizes")
    notes += amounts.notes
    if harmless := sum(mw <= 0 for mw in lost):
        notes.append(f"skipped rows that lose no MW: {harmless:,}")
    if above:
        notes.append(f"took a loss above max_mw as a full outage: {in_brief(sorted(above), 12)}")
    return losses


def _called_off(
    units: list[Sequence[Unit]], periods: list[Period], standing: Standing
) -> tuple[tuple[str, date, date], ...]:
    """The unit and days of each cancelled row, by which an earlier list's outage is known."""
    found = set()
    for own, (begins, ends), meaning in zip(units, periods, standing.meanings, strict=True):
        if meaning == CALLED_OFF and 0 < begins < ends:
            days = Loss(begins, min(ends, LAST_SECOND), 0, "").days
            found |= {(u.id, date.fromordinal(days[0]), date.fromordinal(days[-1])) for u in own}
    return tuple(sorted(found))
