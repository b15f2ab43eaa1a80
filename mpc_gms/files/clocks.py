"""Times of day and offsets from UTC, as people write them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

MINUTE, HOUR, DAY, WEEK = 60, 3600, 86_400, 604_800

# Abbreviations that name different zones in different countries (IST, AST) give no offset.
_ZONE_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1,
    "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "WAT": 1, "SAST": 2,
    "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
    "JST": 9, "KST": 9, "AWST": 8, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}  # fmt: skip
# Clocks that change with the seasons. Publishers write CET for the whole year.
_REGIONS = {
    "CET/CEST": "Europe/Brussels", "CET": "Europe/Brussels", "MEZ/MESZ": "Europe/Berlin",
    "MEZ": "Europe/Berlin", "EET/EEST": "Europe/Helsinki", "EET": "Europe/Helsinki",
    "WET/WEST": "Europe/Lisbon", "WET": "Europe/Lisbon", "GMT/BST": "Europe/London",
    "EST/EDT": "America/New_York", "EPT": "America/New_York", "ET": "America/New_York",
    "CST/CDT": "America/Chicago", "CPT": "America/Chicago", "MST/MDT": "America/Denver",
    "MPT": "America/Denver", "PST/PDT": "America/Los_Angeles", "PPT": "America/Los_Angeles",
}  # fmt: skip
_OFFSET = r"(?P<sign>[-+\u2212])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?"
# Some operators letter the two passes through the repeated hour: 2A:00 and 2B:00.
_CLOCK = re.compile(
    rf"""\.?[-T_:,\s]*
    (?:(?P<hour>\d\d?)(?:(?:[ab]?:|[.h時])?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)?)?(?:h|\*)?
       \s*(?:(?P<half>[ap])\.?\ ?m\b\.?)?
    )?
    \s*\(?(?P<zone>[a-z]{{1,5}})?\s?(?:{_OFFSET})?\)?(?:\s?\[[\w/+-]+\]|\ [a-z]{{3,4}})?""",
    re.VERBOSE | re.IGNORECASE,
)
_ZONE = re.compile(rf"(?P<zone>[a-z]{{1,4}})?\s?(?:{_OFFSET})?", re.IGNORECASE)
# In a header, WEST is a load zone.
_ABBREVIATIONS = "|".join(name for name in _ZONE_HOURS if name not in ("Z", "WEST"))
_NAMED_ZONE = re.compile(
    rf"""(?P<region>(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)(?:/[\w-]+){{1,2}})
    | (?:(?<![A-Za-z])|(?<=[a-z]{{2}})(?=[A-Z]))(?:
        (?P<seasonal>{"|".join(_REGIONS)})
        | (?P<zone>(?i:utc|gmt)|{_ABBREVIATIONS})
          (?:\ ?{_OFFSET})?
    )(?![A-Za-z])(?!.?(?i:offset))""",
    re.VERBOSE,
)


class Clock(NamedTuple):
    """Seconds after midnight, up to 24:00, and seconds ahead of UTC. Either may be unstated."""

    seconds: int | None
    offset: int | None


@lru_cache(maxsize=8192)
def read_clock(text: str) -> Clock | None:
    """Read what follows a date, or a time that stands alone. None if it is no such thing."""
    written = _CLOCK.fullmatch(" ".join(text.split())) if len(text) <= 60 else None
    if not written:
        return None
    if written["hour"] is None:
        return Clock(None, None)
    hour, minute, second = (int(written[part] or 0) for part in ("hour", "minute", "second"))
    if written["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (written["half"].lower() == "p")
    seconds = hour * HOUR + minute * MINUTE + second
    if minute > 59 or second > 59 or seconds > DAY or int(written["hours"] or 0) > 14:
        return None
    return Clock(seconds, _offset(written))


def read_offset(text: str) -> int | None:
    """Read `EDT`, `+01:00`, `UTC+2` or a bare `2` as seconds ahead of UTC."""
    written = _ZONE.fullmatch(f"+{text}" if text[:1].isdigit() else text)
    return _offset(written) if written and int(written["hours"] or 0) <= 14 else None


def split_zone(text: str) -> tuple[tzinfo | None, str]:
    """The zone that a header such as `Start (UTC+1)` or `Time CET/CEST` names, and the rest."""
    written = _NAMED_ZONE.search(text)
    if not written or int(written["hours"] or 0) > 14:
        return None, text
    rest = f"{text[: written.start()]} {text[written.end() :]}"
    if written["zone"]:
        return timezone(timedelta(seconds=_offset(written) or 0)), rest
    try:
        return ZoneInfo(written["region"] or _REGIONS[written["seasonal"]]), rest
    except (KeyError, ValueError, OSError):
        return None, text


def _offset(written: re.Match[str]) -> int | None:
    if written["sign"]:
        size = int(written["hours"]) * HOUR + int(written["minutes"] or 0) * MINUTE
        return size if written["sign"] == "+" else -size
    hours = _ZONE_HOURS.get((written["zone"] or "").upper())
    return None if hours is None else hours * HOUR
