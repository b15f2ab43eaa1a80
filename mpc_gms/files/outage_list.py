"""Known and forced outages and derates: a row for each outage, or for each interval."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import get_args

from pydantic import Field

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.fleet.headers import UNIT
from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.outages.daily_losses import Loss, daily_outages
from mpc_gms.files.outages.periods import lists_intervals, read_periods
from mpc_gms.files.record_cells import read_megawatts
from mpc_gms.files.records import Records, Spellings, find_records, has_fields, match_names
from mpc_gms.files.tables import quoted, read_tables
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, ForcedOutage
from mpc_gms.model.plant import Plant, Unit
from mpc_gms.model.suggestions import did_you_mean, in_brief
from mpc_gms.model.weeks import LATEST_YEAR, Week

MOST_UNIT_WEEKS = 5_000_000
_LAST_WEEK = Week.of(LATEST_YEAR, 52)
_WRONG_UNIT_RATIO = 10
_EVENT = "(outage|event|unavailability|planned|actual|expected|interval|period)?"
_WHEN = "(date|week|day|datetime|timestamp)?"
_LOST = "(outage|derate|derating|unavailable|lost|loss|reduction|curtailment|curtailed|out|offline)"
_SPELLINGS: Spellings = {
    "unit": (*UNIT, "name", "plant(name)?|station(name)?", "id"),
    "start": (
        f"{_EVENT}(start|begin|from)(s|n)?{_WHEN}|(date|week)from|first(day|week)|von",
        "[a-z]*start(date)?(time)?",
    ),
    "end": (
        f"{_EVENT}(end|ends|finish|stop|to|until|return){_WHEN}|(date|week)to|last(day|week)|bis",
        "(?!week|hour)[a-z]*end(date)?(time)?",
    ),
    "start_clock": ("starttime",),
    "end_clock": ("endtime",),
    "duration": ("weeks", "(outage)?(duration|length)(weeks)?|days|hours"),
    "time": (
        "(trading|dispatch)?interval(datetime|time|ending|beginning)?|timestamp|datetime",
        "time|settlementdate|hour(ending|beginning)?|he",
    ),
    "day": ("(trading|settlement|operating|delivery)?(date|day)|week",),
    "period": ("(settlement|trading|outage|unavailability)?period|intervalnumber", "[a-z]*period"),
    "actual_mw": (f"expost{_LOST}",),
    "lost_mw": (
        f"(exante)?(capacity|mw)?{_LOST}(capacity|power|amount)?",
        "[kmg]w|amount|size",
    ),
    "available_mw": ("(available|remaining)(capacity|power)?|(capacity|mw)available|availability",),
    "reason": ("reason|cause", "(outage|event)?type|kind", "comments?|remarks?|description|notes?"),
    "status": ("(outage|event)?status",),
}
_SHAPES = [("unit", key) for key in ("start", "time", "day", "period")]
_CALLED_OFF = re.compile(r"cancel|withdrawn|rejected|dismissed|denied", re.IGNORECASE)


class OutageOptions(Frozen):
    """What a user may have to say about an outage list."""

    sheet: str | None = Field(None, description="Found by its headers, unless given.")
    decimal: DecimalMark | None = Field(None, description="The decimal mark.")
    date_order: DateOrder | None = Field(None, description="The order of day, month and year.")
    skip_unknown: bool = Field(False, description="Name and skip units that the plant lacks.")


@dataclass(frozen=True)
class OutageList:
    """The outages are sorted, and the same for the same rows in any order."""

    outages: tuple[ForcedOutage, ...]
    unknown_units: tuple[str, ...]
    notes: tuple[str, ...]


def is_outage_list(data: bytes, source: str) -> bool:
    """Whether its header is an outage list's. A forecast may have a column `unit` too."""
    tables = read_tables(data, source)
    strict = {**_SPELLINGS, "unit": UNIT, "lost_mw": _SPELLINGS["lost_mw"][:1]}
    if any(has_fields(tables, strict, ("unit", key)) for key in ("lost_mw", "available_mw")):
        return True
    for shape in (shape for shape in _SHAPES if has_fields(tables, strict, shape)):
        units = find_records(tables, strict, shape).texts("unit")
        return not any(re.fullmatch(r"(?i)[kmg]?wh?|maw|m/s|.*/mwh", unit) for unit in units[:1])
    return False


def read_outages(
    data: bytes, source: str, plant: Plant, options: OutageOptions | None = None
) -> OutageList:
    options = options or OutageOptions()
    units = {unit.id: unit for unit in plant.equipment}
    tables = read_tables(data, source, sheet=options.sheet)
    required = next(
        (shape for shape in _SHAPES if has_fields(tables, _SPELLINGS, shape)), _SHAPES[0]
    )
    records = _in_force(find_records(tables, _SPELLINGS, required, units))
    written = records.texts("unit")
    known = match_names(written, units)
    unknown = [name for name in dict.fromkeys(written) if name not in known]
    if unknown and not options.skip_unknown:
        raise _unknown_units(unknown, records.place(written.index(unknown[0])), units)
    notes = list(records.notes)
    if unknown:
        notes.append(f"skipped units that the plant does not have: {_quoted_all(unknown)}")
    losses = _losses(
        records, [units.get(known.get(name, "")) for name in written], plant, options, notes
    )
    add_up = _loss_column(records) is not None
    if not add_up and "available_mw" not in records and records.unread:
        notes.append(
            f"each row is a full outage: no MW were read from {_quoted_all(records.unread)}"
        )
    outages = [
        outage
        for name, lost in losses.items()
        for outage in daily_outages(units[name], lost, add_up=add_up)
    ]
    outages.sort(key=lambda outage: (outage.first_day, outage.unit))
    return OutageList(tuple(outages), tuple(unknown), tuple(notes))


def _in_force(records: Records) -> Records:
    """Without rows that were called off, and with a repeated row only once."""
    rows: dict[tuple[object, ...], int] = {}
    called_off = 0
    for index, status in zip(records.rows, records.texts("status"), strict=True):
        if _CALLED_OFF.search(status):
            called_off += 1
        else:
            rows.setdefault(records.table.rows[index], index)
    counts = {"called off": called_off, "repeated": len(records.rows) - called_off - len(rows)}
    notes = [f"skipped rows that are {why}: {count:,}" for why, count in counts.items() if count]
    return replace(records, rows=list(rows.values()), notes=[*records.notes, *notes])


def _quoted_all(names: list[str]) -> str:
    return in_brief(map(quoted, names), 200)


def _unknown_units(unknown: list[str], place: str, units: dict[str, Unit]) -> InputError:
    hint = did_you_mean(unknown[0][:200], units, "") if len(unknown) == 1 else ""
    mend = f"{hint} Correct" if hint else "correct"
    return InputError(
        f"{place}: the plant has no unit {_quoted_all(unknown)}; {mend} the list, "
        "or leave such rows out with --skip-unknown",
        field="skip_unknown",
    )


def _loss_column(records: Records) -> str | None:
    return next((key for key in ("lost_mw", "actual_mw") if key in records), None)


def _losses(
    records: Records,
    units: list[Unit | None],
    plant: Plant,
    options: OutageOptions,
    notes: list[str],
) -> dict[str, list[Loss]]:
    periods = read_periods(records, plant.timezone, options.date_order, options.decimal)
    amounts = _lost_mw(records, units, options.decimal)
    losses: dict[str, list[Loss]] = defaultdict(list)
    harmless, above, unit_weeks = 0, set(), 0
    rows = zip(units, periods, amounts, records.texts("reason"), strict=True)
    for position, (unit, period, mw, reason) in enumerate(rows):
        if unit is None:
            continue
        if mw <= 0:
            harmless += 1
            continue
        loss = Loss(*period, mw, reason)
        if len(loss.weeks) > LONGEST_FORCED_WEEKS or loss.weeks[-1] > _LAST_WEEK.ordinal:
            place = records.place(position)
            raise InputError(
                f"{place}: it lasts over {LONGEST_FORCED_WEEKS} weeks, or past {_LAST_WEEK}; "
                "check its end"
            )
        if mw > _WRONG_UNIT_RATIO * unit.max_mw > 0:
            raise InputError(
                f"{records.place(position)}: {mw:g} MW is far more than the {unit.max_mw:g} MW of "
                f"{unit.id}; if the column is in kW, say so in its header"
            )
        if mw > unit.max_mw:
            above.add(unit.id)
        unit_weeks += len(loss.weeks)
        refuse_past(MOST_UNIT_WEEKS, unit_weeks, "weeks of outage", records.table.name)
        losses[unit.id].append(loss)
    if harmless:
        notes.append(f"skipped rows that lose no MW: {harmless:,}")
    if above:
        notes.append(f"took a loss above max_mw as a full outage: {in_brief(sorted(above), 12)}")
    return losses


def _lost_mw(
    records: Records, units: list[Unit | None], decimal: DecimalMark | None
) -> list[float]:
    """An outage that gives no MW is a full one. An interval that gives none has no outage."""
    sizes = [unit.max_mw if unit else 0 for unit in units]
    key = _loss_column(records)
    if key is None and "available_mw" in records:
        left = _megawatts(records, "available_mw", sizes, decimal)
        lost = [None if mw is None else size - mw for size, mw in zip(sizes, left, strict=True)]
    elif key is None:
        _refuse_unread_megawatts(records)
        return sizes
    else:
        lost = _megawatts(records, key, sizes, decimal)
    if "actual_mw" in records:
        actual = _megawatts(records, "actual_mw", sizes, decimal)
        lost = [
            before if after is None else after for before, after in zip(lost, actual, strict=True)
        ]
    blank = [0.0] * len(sizes) if lists_intervals(records) else sizes
    return [default if mw is None else mw for mw, default in zip(lost, blank, strict=True)]


def _refuse_unread_megawatts(records: Records) -> None:
    """An unread column of derates would silently make each a full outage."""
    records.refuse_misspelt(["derate_mw"])
    for name in records.unread:
        if re.search(r"(?i)mw|derat|capacity", name) and not re.search(
            r"(?i)install|max|nominal|name", name
        ):
            raise InputError(
                f"{records.table.place(records.header)}: {quoted(name)} may be what is lost "
                "or what is left; rename it derate_mw or available_mw"
            )


def _megawatts(
    records: Records, key: str, sizes: list[float], decimal: DecimalMark | None
) -> list[float | None]:
    column = records.column(key)
    cells = ["" if str(cell).lower() in ("full", "all") else cell for cell in column.cells]
    column = replace(column, cells=cells)
    try:
        values = read_megawatts(column, decimal, "--decimal")
    except InputError as error:
        if error.field != "decimal":
            raise
        # 6.493 cannot mean 6493 MW of a 200 MW unit.
        readings = [read_megawatts(column, mark, "--decimal") for mark in get_args(DecimalMark)]
        possible = [reading for reading in readings if _fits(reading, sizes)]
        if len(possible) != 1:
            raise
        values = possible[0]
    for cell, value in zip(column.cells, values, strict=True):
        if (value or 0) < 0:
            raise column.mistake(cell, "is negative; give 0 or more")
    return values


def _fits(values: list[float | None], sizes: list[float]) -> bool:
    pairs = zip(values, sizes, strict=True)
    return all((mw or 0) <= _WRONG_UNIT_RATIO * size for mw, size in pairs if size)
