"""From samples to each week's peak and mean."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from mpc_gms.files.clocks import DAY, HOUR, WEEK
from mpc_gms.files.dates import as_datetime
from mpc_gms.files.series.times import Floats, Integers
from mpc_gms.model.weeks import Week

LEAST_COVERAGE = 0.8


@dataclass(frozen=True)
class WeekSummary:
    """One week's highest value and its mean."""

    week: Week
    peak: float
    mean: float


def on_local_clock(instants: Integers, timezone: str) -> Integers:
    """Seconds in UTC as the clocks of a zone show them."""
    zone = ZoneInfo(timezone)

    def offset(seconds: int) -> float:
        moment: datetime = as_datetime(seconds).astimezone(zone)
        return (moment.replace(tzinfo=UTC) - as_datetime(seconds)).total_seconds()

    # Clocks change on the half hour of UTC, so one look at each half hour is enough.
    halves, at = np.unique(instants // (HOUR // 2) * (HOUR // 2), return_inverse=True)
    return instants + np.array([offset(half) for half in halves.tolist()], dtype=np.int64)[at]


def as_instants(seconds: Integers, zone: tzinfo) -> Integers:
    """What the clocks of a zone show, as seconds in UTC."""
    halves, at = np.unique(seconds // (HOUR // 2) * (HOUR // 2), return_inverse=True)
    moments = (as_datetime(half).replace(tzinfo=zone) for half in halves.tolist())
    offsets = [(moment.utcoffset() or timedelta()).total_seconds() for moment in moments]
    return seconds - np.array(offsets, dtype=np.int64)[at]


def week_ordinals(seconds: Integers) -> Integers:
    """The ordinal of the week that holds each time."""
    return (seconds - DAY) // WEEK


def summarise(seconds: Integers, lengths: Integers, values: Floats) -> list[WeekSummary]:
    """The weeks with enough samples: most of their hours, and some on each of their days."""
    weeks, at = np.unique(week_ordinals(seconds), return_inverse=True)
    covered = np.bincount(at, lengths)
    means = np.bincount(at, lengths * values) / covered
    peaks = np.full(len(weeks), -np.inf)
    np.maximum.at(peaks, at, values)
    _, first_of_day = np.unique(seconds // DAY, return_index=True)
    days = np.bincount(at[first_of_day], np.maximum(lengths[first_of_day] // DAY, 1))
    enough = (covered >= LEAST_COVERAGE * WEEK) & (days >= 7)
    return [
        WeekSummary(Week(int(weeks[n])), float(peaks[n]), float(min(means[n], peaks[n])))
        for n in np.flatnonzero(enough)
    ]
