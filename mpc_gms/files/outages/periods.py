"""When each row of an outage list begins and ends, on the plant's clock."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from mpc_gms.files.clocks import DAY, HOUR, MINUTE, WEEK
from mpc_gms.files.dates import DateOrder, is_counted, is_date
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.record_cells import joined, read_amounts, read_times, split_ranges
from mpc_gms.files.records import Records
from mpc_gms.files.tables import Column, cell_text, quoted
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week

Period = tuple[float, float]


def lists_intervals(records: Records) -> bool:
    """Whether each row is one interval of a series, and not a whole outage."""
    return not any(key in records for key in ("end", "duration")) and not _has_ranges(records)


def read_periods(
    records: Records, timezone: str, order: DateOrder | None, decimal: DecimalMark | None
) -> list[Period]:
    if lists_intervals(records):
        return _intervals(records, timezone, order)
    count = len(records.rows)
    if "duration" in records and "end" not in records:
        starts = _spans(_start(records), timezone, order)
        lengths = _lengths(records.column("duration"), decimal)
        return [(start, start + time) for (start, _), time in zip(starts, lengths, strict=True)]
    if "end" in records:
        first, last = _start(records), _with_clock(records, "end", "end_clock")
    else:
        first, last = split_ranges(records.column("period"))
    spans = _spans(joined(first, last), timezone, order)
    # A spreadsheet does not tell midnight from a bare date, but times in the other cells do.
    from_sheet = bool(records.table.sheet) or all(map(is_counted, last.cells))
    timed = from_sheet and any(opens == closes for opens, closes in spans)
    periods = []
    for position, ((begins, _), (opens, closes)) in enumerate(
        zip(spans, spans[count:], strict=False)
    ):
        ends = opens if timed and closes - opens == DAY and opens > begins else closes
        if ends < begins or (ends == begins and opens < closes):
            raise InputError(
                f"{records.place(position)}: the end {quoted(last.cells[position])} is before the "
                f"start {quoted(first.cells[position])}; correct one of them"
            )
        periods.append((begins, max(ends, begins + 1)))
    return periods


def _has_ranges(records: Records) -> bool:
    if "period" not in records or "start" in records or "time" in records:
        return False
    first = next(iter(records.texts("period")), "")
    return bool(re.search(r"\s(to|-)\s|\u2013|\.\.", first)) and "day" not in records


def _start(records: Records) -> Column:
    for key in ("start", "time", "day"):
        if key in records:
            return _with_clock(records, key, "start_clock")
    raise InputError(
        f"{records.table.place(records.header)}: no column gives the start; "
        "the header needs unit,start,end or unit,start,weeks"
    )


def _with_clock(records: Records, key: str, clock: str) -> Column:
    column = records.column(key)
    if clock not in records:
        return column
    pairs = zip(records.texts(key), records.texts(clock), strict=True)
    cells = [time if is_date(time) else f"{day} {time}".strip() for day, time in pairs]
    return replace(column, cells=cells)


def _spans(column: Column, timezone: str, order: DateOrder | None) -> list[Period]:
    """A week or a day from its first second to its last; a time is an instant."""
    in_utc = re.search(r"(?<![a-z])(utc|gmt)(?![a-z+-])", column.name, re.IGNORECASE)
    spans: list[Period] = []
    for cell, time in zip(column.cells, read_times(column, order, "--date-order"), strict=True):
        if isinstance(time, datetime):
            if time.tzinfo or in_utc:
                time = time.replace(tzinfo=time.tzinfo or UTC).astimezone(ZoneInfo(timezone))
            at = time.toordinal() * DAY + time.hour * HOUR + time.minute * MINUTE + time.second
            spans.append((at, at))
        elif isinstance(time, date):
            spans.append((time.toordinal() * DAY, (time.toordinal() + 1) * DAY))
        elif isinstance(time, Week):
            spans.append((time.monday.toordinal() * DAY, time.monday.toordinal() * DAY + WEEK))
        elif time is None:
            raise column.mistake(cell, "gives no date; if the end is not known, give the likeliest")
        else:
            raise column.mistake(cell, "has no year; write it like 2027-W05, or as a date")
    return spans


def _lengths(column: Column, decimal: DecimalMark | None) -> list[float]:
    measure = re.search(r"week|wk|day|hour|hrs|\bh\b", column.name.lower())
    if not measure:
        header = f"{column.table.name}, column {quoted(column.name)}"
        raise InputError(f"{header} gives no measure; rename it weeks, days or hours")
    each = {"w": WEEK, "d": DAY, "h": HOUR}[measure[0][0]]
    lengths = []
    for cell, value in zip(column.cells, read_amounts(column, decimal, "--decimal"), strict=True):
        if value is None or value <= 0:
            raise column.mistake(cell, "is not a length of time; give more than 0")
        lengths.append(max(1, value * each))
    return lengths


def _intervals(records: Records, timezone: str, order: DateOrder | None) -> list[Period]:
    """Only an interval's day matters, and which rows share it, so its length is never needed."""
    if "start" in records and not re.search("(?i)interval|period", records.column("start").name):
        raise InputError(
            f"{records.table.place(records.header)}: there is a start but no end; "
            "add a column end or weeks"
        )
    dated = [key for key in ("start", "time", "day", "period") if _holds_dates(records, key)]
    if not dated:
        raise InputError(
            f"{records.table.place(records.header)}: no column gives dates; "
            "the header needs unit,start,end, or unit,time,mw with a row for each interval"
        )
    column = records.column(dated[0])
    ending = "end" in column.name.lower()
    slots: dict[tuple[str, str], int] = {}
    within_day = zip(records.texts("time"), records.texts("period"), strict=True)
    periods: list[Period] = []
    spans = _spans(column, timezone, order)
    for cell, (begins, ends), slot in zip(column.cells, spans, within_day, strict=True):
        if begins == ends or ":" in cell_text(column.cells[0]) + cell_text(column.cells[-1]):
            begins -= ending or bool(re.search(r"[ T]24:00", cell_text(cell)))
        elif dated[0] == "day" and any(slot):
            begins += slots.setdefault(slot, len(slots)) % DAY
        periods.append((begins, ends if ends - begins == WEEK else begins + 1))
    return periods


def _holds_dates(records: Records, key: str) -> bool:
    if key not in records or not records.rows:
        return key in records
    first = records.column(key).cells[0]
    return is_date(first) or is_counted(first)
