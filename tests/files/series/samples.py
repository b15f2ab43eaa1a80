"""Made-up series, and what their weeks must come to."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from statistics import fmean
from zoneinfo import ZoneInfo

import pytest

from mpc_gms.files.forecast_file import ForecastOptions, read_forecast
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week


def moments(first="2027-02-08", *, days=14, minutes=60, zone="UTC"):
    """The start of each interval of some whole days, on the clocks of a zone."""
    start = datetime.fromisoformat(first).replace(tzinfo=ZoneInfo(zone))
    length = (start + timedelta(days=days)).astimezone(UTC) - start.astimezone(UTC)
    step = timedelta(minutes=minutes)
    return [later(start, n * minutes) for n in range(length // step)]


def later(moment, minutes):
    return (moment.astimezone(UTC) + timedelta(minutes=minutes)).astimezone(moment.tzinfo)


def load(moment):
    """Rises through time, so that a sample in the wrong week changes that week's peak."""
    minutes = int(moment.timestamp()) // 60
    return 2000 + minutes % 1_000_000 // 5 / 4 + minutes * 7919 % 13 / 4


def weeks_of(times, value=load):
    by_week = defaultdict(list)
    for moment in times:
        by_week[str(Week.containing(moment))].append(value(moment))
    return {week: pytest.approx((max(all_), fmean(all_))) for week, all_ in by_week.items()}


def lines(header, row, times):
    return "\n".join([header, *map(row, times)]) + "\n"


def plain(times, header="time,load", value=load):
    return lines(header, lambda t: f"{t:%Y-%m-%d %H:%M},{value(t)}", times)


def read(content, plant=None, **options):
    data = content if isinstance(content, bytes) else content.encode()
    return read_forecast(data, "load.csv", ForecastOptions(**options), plant=plant)


def demand(content, plant=None, **options):
    rows = read(content, plant, **options).forecast.rows
    return {str(row.week): (row.peak_mw, row.mean_mw) for row in rows}


def notes(content, plant=None, **options):
    return "\n".join(read(content, plant, **options).notes)


def refusal(content, plant=None, **options):
    with pytest.raises(InputError) as refused:
        read(content, plant, **options)
    return str(refused.value)
