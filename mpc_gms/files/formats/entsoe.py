"""ENTSO-E's unavailability documents (IEC 62325-451-6), as a row for each stretch of time."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from mpc_gms.files.formats.table import Row, Table, quoted, refuse_past
from mpc_gms.files.formats.xml_tree import read_xml
from mpc_gms.model.base import InputError

MOST_POINTS = 500_000
_ROOT = re.compile(r"<(?:\w+:)?(?:Unavailability|Acknowledgement)_MarketDocument\b")
_HEADER = (
    *("message", "revision", "status", "station", "unit name", "unit code", "installed_mw"),
    *("reason", "start", "end", "available_mw"),
)
_STATUSES = {"": "active", "A05": "active", "A09": "cancelled", "A13": "withdrawn"}
_BUSINESS = {"A53": "planned maintenance", "A54": "forced outage"}
_STATION = "production_RegisteredResource"
_UNIT = f"{_STATION}.pSRType.powerSystemResources"
_RESOLUTION = re.compile(r"P(?:(\d{1,4})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,5})M)?)?")


def is_entsoe(text: str) -> bool:
    """Whether the text begins as one of ENTSO-E's documents."""
    return text[:4000].lstrip().startswith("<") and _ROOT.search(text[:4000]) is not None


def read_entsoe(documents: Iterable[tuple[str, str]], source: str) -> Table:
    """`documents` are each one's name for messages, and its text."""
    rows: list[Row] = [_HEADER]
    numbers = [1]
    for number, (name, text) in enumerate(documents, 1):
        rows += _rows(read_xml(text, name), name)
        numbers += [number] * (len(rows) - len(numbers))
        refuse_past(MOST_POINTS, len(rows), "points", source)
    return Table(source, rows, numbers, "ENTSO-E's XML", line_word="document")


def _texts(element: Element) -> dict[str, str]:
    return {child.tag: (child.text or "").strip() for child in element}


def _rows(document: Element, source: str) -> Iterator[Row]:
    remark = (document.findtext("Reason/text") or "").strip()
    if document.tag != "Unavailability_MarketDocument":
        raise InputError(f"{source} is ENTSO-E's answer without data: {quoted(remark)}")
    head, code = _texts(document), (document.findtext("docStatus/value") or "").strip()
    message = head.get("mRID", ""), head.get("revisionNumber", ""), _STATUSES.get(code, code)
    for series in document.findall("TimeSeries"):
        given = _texts(series)
        if (measure := given.get("quantity_Measure_Unit.name", "MAW")) != "MAW":
            raise InputError(
                f"{source} counts in {quoted(measure)}; only MAW, which is MW, is read"
            )
        station = given.get(f"{_STATION}.name", "")
        # A document about a whole production unit names no generating unit.
        unit = (
            given.get(f"{_UNIT}.name") or station,
            given.get(f"{_UNIT}.mRID") or given.get(f"{_STATION}.mRID", ""),
            given.get(f"{_UNIT}.nominalP", ""),
        )
        reason = (series.findtext("Reason/text") or "").strip() or remark
        reason = reason or _BUSINESS.get(given.get("businessType", ""), "")
        stretches = [
            stretch
            for period in series.findall("Available_Period")
            for stretch in _stretches(period, given.get("curveType"), source)
        ]
        for stretch in stretches or [(_moment(given, "start"), _moment(given, "end"), "unknown")]:
            yield (*message, station, *unit, reason, *stretch)


def _moment(given: dict[str, str], end: str) -> str:
    parts = (given.get(f"{end}_DateAndOrTime.{part}", "") for part in ("date", "time"))
    return " ".join(parts).strip()


def _stretches(period: Element, curve: str | None, source: str) -> list[tuple[str, str, str]]:
    """A point holds until the next one, or on a curve of type A01 for one step."""
    try:
        start, end = (
            datetime.fromisoformat(period.findtext(f"timeInterval/{name}", "").strip())
            for name in ("start", "end")
        )
        points = sorted(
            (int(point.findtext("position", "")), point.findtext("quantity", "unknown").strip())
            for point in period.findall("Point")
        )
        if len(points) == 1 and points[0][0] == 1:
            return [(start.isoformat(), end.isoformat(), points[0][1])]
        step = _step(period.findtext("resolution", "").strip())
        begins = [start + (position - 1) * step for position, _ in points]
        ends = [one + step for one in begins] if curve == "A01" else [*begins[1:], end]
        return [
            (first.isoformat(), min(last, end).isoformat(), mw)
            for first, last, (_, mw) in zip(begins, ends, points, strict=False)
            if first < end
        ]
    except (ValueError, OverflowError, TypeError):
        raise InputError(
            f"{source}: an Available_Period lacks a proper timeInterval, resolution or position; "
            "get the file again"
        ) from None


def _step(resolution: str) -> timedelta:
    written = _RESOLUTION.fullmatch(resolution)
    days, hours, minutes = map(int, written.groups("0")) if written else (0, 0, 0)
    if not (days or hours or minutes):
        raise ValueError(resolution)
    return timedelta(days=days, hours=hours, minutes=minutes)
