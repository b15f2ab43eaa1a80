"""When each row of an outage list begins and ends, on the plant's clock."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta, timezone, tzinfo
from math import ceil, inf
from zoneinfo import ZoneInfo

from mpc_gms.files.clocks import DAY, HOUR, MINUTE, WEEK, read_offset, split_zone
from mpc_gms.files.dates import DateOrder, is_counted, is_date
from mpc_gms.files.headers import read_header
from mpc_gms.files.numbers import DecimalMark, is_missing
from mpc_gms.files.record_cells import read_durations, read_moments, split_ranges
from mpc_gms.files.records import Records
from mpc_gms.files.tables import Cell, Column, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.events import LONGEST_FORCED_WEEKS
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import LATEST_YEAR, Week

# An open one ends at infinity.
Period = tuple[float, float]
LAST_SECOND = (Week.of(LATEST_YEAR, 52).sunday.toordinal() + 1) * DAY
_NO_PERIOD: Period = (0, 0)
_OPEN = re.compile(
    r"(?i)open(.ended)?|ongoing|unknown|tb[acd]|ufn|(until )?further notice|indefinite(ly)?"
    r"|offen|unbekannt|bis auf weiteres|ind[eé]termin[eé]e?|.*\b(9999|3000)\b.*"
)
_ZONE_IN_CELL = re.compile(r"\s*\(([A-Z]{3,4}(?:/[A-Z]{3,4})?)\)$")


def lists_intervals(records: Records) -> bool:
    """Whether each row is one interval of a series, and not a whole outage."""
    has_end = any(key in records for key in ("end", "actual_end", "duration"))
    return not has_end and not _range_field(records) and "end" not in records.settled


def read_periods(
    records: Records,
    zone: str,
    order: DateOrder | None,
    decimal: DecimalMark | None,
    wanted: Sequence[bool],
) -> list[Period]:
    """Rows that are not `wanted` help to settle the order of day and month, and may be blank."""
    if lists_intervals(records):
        return _intervals(records, zone, order, wanted)
    starts, ends = _starts_and_ends(records)
    spans, count = _spans(records, [*starts, *ends], zone, order), len(records.rows)
    lengths = _lengths(records, decimal, ends)
    # A spreadsheet does not tell midnight from a bare date, but times in the other cells do.
    from_sheet = records.table.form == "a workbook" or all(map(is_counted, starts[0].cells))
    timed = from_sheet and any(span and span[0] == span[1] for span in spans)
    periods = []
    for position in range(count):
        own = spans[position::count]
        first, last = (
            next(filter(None, some), None) for some in (own[: len(starts)], own[len(starts) :])
        )
        begins, (opens, closes) = first[0] if first else 0, last or (inf, inf)
        stops = opens if timed and closes - opens == DAY and opens > begins else closes
        if not last and (hours := lengths[position]) is not None:
            if wanted[position] and not 0 < hours * HOUR <= LONGEST_FORCED_WEEKS * WEEK:
                column = records.column("duration")
                complaint = (
                    f"is no length of time, or is over {LONGEST_FORCED_WEEKS} weeks; correct it"
                )
                raise column.mistake(column.cells[position], complaint)
            stops = begins + hours * HOUR
        is_reversed = stops < begins or (stops == begins and opens < closes)
        if wanted[position] and not first:
            raise InputError(f"{starts[-1].place(position)} gives no date; give the start")
        if wanted[position] and is_reversed:
            start, end = (_given(columns, position) for columns in (starts, ends))
            raise InputError(
                f"{records.place(position)}: the end {quoted(end)} is before the "
                f"start {quoted(start)}; correct one of them"
            )
        periods.append((begins, max(stops, begins + 1)) if first else _NO_PERIOD)
    return periods


def with_assumed_ends(
    records: Records, periods: list[Period], horizon_weeks: int, notes: list[str]
) -> list[Period]:
    """No end, or one in 2099, means until further notice: as long as an outage can last."""
    longest = LONGEST_FORCED_WEEKS * WEEK
    # One that began long ago must still outlast the plans that this list is for.
    needed = max((begins for begins, _ in periods), default=0) + horizon_weeks * WEEK
    closed, lines = [], []
    for position, period in enumerate(periods):
        begins, ends = period
        monday = begins - (begins - DAY) % WEEK
        if ends - monday > longest:
            ends = min(ends, monday + longest * ceil((needed - monday) / longest))
            lines.append(records.table.lines[records.rows[position]])
        if ends > LAST_SECOND:
            raise InputError(
                f"{records.place(position)}: it lasts past {LATEST_YEAR}; check its end"
            )
        closed.append(period if ends == period[1] else (begins, ends))
    if lines:
        notes.append(
            f"{records.table.line_word} {in_brief(lines, 12)}: no end, or a very distant one; "
            f"taken as open for at least {LONGEST_FORCED_WEEKS} weeks, until a later list ends it"
        )
    return closed


def _given(columns: Sequence[Column], position: int) -> Cell:
    return next((cell for c in columns if not is_missing(cell := c.cells[position])), "")


def _range_field(records: Records) -> str | None:
    """The column that gives each start and end together."""
    if "start" in records or "day" in records or not records.rows:
        return None
    for key in (key for key in ("period", "time") if key in records):
        first = records.table.column(records.at[key], "", records.rows[:1]).cells[0]
        if re.search(r"\s(to|-)\s|\u2013|\.\.", cell_text(first)) and not is_date(first):
            return key
    return None


def _starts_and_ends(records: Records) -> tuple[list[Column], list[Column]]:
    """Of each, what happened comes before what was planned."""
    starts, ends = (
        [records.column(key)] if key in records else [] for key in ("actual_start", "actual_end")
    )
    if key := _range_field(records):
        first, last = split_ranges(_without_zone(records.column(key)))
        return [*starts, first], [*ends, last]
    if key := next((key for key in ("start", "time", "day") if key in records), None):
        starts.append(_with_clock(records, key, "start_clock"))
    if not starts:
        raise records.fault("no column gives the start; name it with --map start=HEADER")
    if "end" in records:
        ends.append(_with_clock(records, "end", "end_clock"))
    return starts, list(map(_blank_where_open, ends))


def _without_zone(column: Column) -> Column:
    """ENTSO-E ends each range with `(CET/CEST)`, which is as good as a header that says it."""
    zones = {found[1] for cell in column.cells if (found := _ZONE_IN_CELL.search(cell_text(cell)))}
    if len(zones) != 1:
        return column
    cells = [_ZONE_IN_CELL.sub("", cell_text(cell)) for cell in column.cells]
    name = column.name if read_header(column.name).zone else f"{column.name} ({zones.pop()})"
    return replace(column, name=name, cells=cells)


def _blank_where_open(column: Column) -> Column:
    blank = {c for c in set(column.cells) if c == 2_958_465 or _OPEN.fullmatch(cell_text(c)[:100])}
    return replace(column, cells=["" if cell in blank else cell for cell in column.cells])


def _with_clock(records: Records, key: str, clock: str) -> Column:
    column = records.column(key)
    if clock not in records:
        return column
    pairs = zip(records.texts(key), records.texts(clock), strict=True)
    cells = [time if is_date(time) else day and f"{day} {time}".strip() for day, time in pairs]
    name = records.heading(clock) if read_header(records.heading(clock)).zone else column.name
    return replace(column, name=name, cells=cells)


def _zones(records: Records) -> list[tzinfo | None]:
    if "zone" not in records:
        return []
    column, zones = records.column("zone"), dict[Cell, tzinfo | None]()
    for cell in dict.fromkeys(column.cells):
        text = cell_text(cell)
        offset = read_offset(text)
        fixed = None if offset is None else timezone(timedelta(seconds=offset))
        zones[cell] = split_zone(text)[0] or fixed
        if not zones[cell] and not is_missing(cell) and not text.lower().startswith("local"):
            raise column.mistake(cell, "is no time zone; write it like UTC, +01:00 or Europe/Paris")
    return [zones[cell] for cell in column.cells]


def _spans(
    records: Records, columns: Sequence[Column], zone: str, order: DateOrder | None
) -> list[Period | None]:
    """A week or a day from its first second to its last; a time is an instant."""
    times, clock = read_moments(columns, order, _zones(records)), ZoneInfo(zone)
    spans: dict[object, Period | None] = {None: None}
    for time in dict.fromkeys(times):
        if isinstance(time, datetime):
            local = time.astimezone(clock) if time.tzinfo else time
            at = local.toordinal() * DAY + local.hour * HOUR + local.minute * MINUTE + local.second
            spans[time] = (at, at)
        elif isinstance(time, date):
            spans[time] = (time.toordinal() * DAY, (time.toordinal() + 1) * DAY)
        elif isinstance(time, Week):
            spans[time] = (time.monday.toordinal() * DAY, time.monday.toordinal() * DAY + WEEK)
        elif time is not None:
            index, position = divmod(times.index(time), len(records.rows))
            complaint = "has no year; write it like 2027-W05, or as a date"
            raise columns[index].mistake(columns[index].cells[position], complaint)
    return [spans[time] for time in times]


def _lengths(
    records: Records, decimal: DecimalMark | None, ends: Sequence[Column]
) -> list[float | None]:
    """In hours, for the rows that give no end."""
    if "duration" not in records:
        return [None] * len(records.rows)
    column = records.column("duration")
    cells = ["" if _given(ends, n) != "" else cell for n, cell in enumerate(column.cells)]
    return read_durations(replace(column, cells=cells), decimal)


def _intervals(
    records: Records, zone: str, order: DateOrder | None, wanted: Sequence[bool]
) -> list[Period]:
    """Only an interval's day matters, and which rows share it, so its length is never needed."""
    if "start" in records and not re.search("(?i)interval|period", records.column("start").name):
        raise records.fault(
            "there is a start but no end; name its column with --map end=HEADER or "
            "--map duration=HEADER, or take every outage as open with --map end="
        )
    dated = [key for key in ("start", "time", "day", "period") if _holds_dates(records, key)]
    if not dated:
        raise records.fault(
            "no column gives dates; name it with --map start=HEADER, "
            "or with --map time=HEADER if each row is an interval"
        )
    column = records.column(dated[0])
    ending = "end" in column.name.lower()
    shared: dict[Period, Period] = {}  # all units have the same intervals, and need them once
    slots: dict[tuple[str, str], int] = {}
    within_day = zip(records.texts("time"), records.texts("period"), strict=True)
    periods: list[Period] = []
    rows = zip(
        column.cells, _spans(records, [column], zone, order), within_day, wanted, strict=True
    )
    is_timed = ":" in "".join(map(cell_text, (*column.cells[:1], *column.cells[-1:])))
    for cell, span, slot, is_wanted in rows:
        if is_wanted and not span:
            raise column.mistake(cell, "gives no date; give one, or remove the row")
        begins, ends = span or _NO_PERIOD
        if begins == ends or is_timed:
            begins -= ending or bool(re.search(r"[ T]24:00", cell_text(cell)))
        elif dated[0] == "day" and any(slot):
            begins += slots.setdefault(slot, len(slots)) % DAY
        period = begins, ends if ends - begins == WEEK else begins + 1
        periods.append(shared.setdefault(period, period))
    return periods


def _holds_dates(records: Records, key: str) -> bool:
    if key not in records or not records.rows:
        return key in records
    first = records.table.column(records.at[key], "", records.rows[:1]).cells[0]
    return is_date(first) or is_counted(first)
