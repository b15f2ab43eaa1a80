"""The horizon cut into periods: runs of days within which no unit's capacity can change."""

from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.objectives.expected_cost.loads import Loads
from mpc_gms.solver.problem import Floats, Hourly, Ints

# The search's table of lost capacity has this many steps. It reaches so many standard deviations
# beyond the mean loss, and then the largest unit twice more.
STEPS, DEVIATIONS = 512, 7


class Periods(NamedTuple):
    """Axis d is a period."""

    week: Ints  # [d]
    of_day: Ints  # [day + 1] the period that a day is in
    capacity_mw: Floats  # [d, u] before the outages that are free to move
    rate: Floats  # [u]
    lost_mw: Floats  # [o]
    weekday: Ints  # [o]
    days: Ints  # [o]
    first_of_unit: Ints  # [u + 1]
    unserved_price: float
    unserved_mwh: Floats  # [d, i] if exactly top_mw - i * step_mw is there
    top_mw: float
    step_mw: float
    margin: int  # the largest unit, in steps
    reach_mw: float  # how far from a plan's own outages its estimates are tabulated


@lru_cache(maxsize=1)
def periods_of(hourly: Hourly) -> tuple[Periods, Loads]:
    """One step solves the same hours several times."""
    units, days = hourly.capacity_mw.shape
    can_change = np.isin(
        np.arange(days) % 7, [0, *hourly.weekday, *(hourly.weekday + hourly.days) % 7]
    )
    can_change[1:] |= np.diff(hourly.capacity_mw).any(axis=0) | np.diff(hourly.store_mw).any(axis=0)
    first_days = np.flatnonzero(can_change)
    size_mw, rate = hourly.capacity_mw.max(axis=1), hourly.rate
    largest_mw, total_mw = float(size_mw.max()) or 1, float(size_mw.sum()) or 1
    deviation_mw = float(np.sqrt(size_mw**2 @ (rate * (1 - rate))))
    span_mw = min(float(size_mw @ rate) + DEVIATIONS * deviation_mw + largest_mw, total_mw)
    step_mw = max(span_mw + largest_mw, total_mw / 64) / STEPS
    out_mw = float(np.minimum(size_mw[hourly.unit], hourly.lost_mw) @ hourly.days) / days
    reach_mw = max(2 * largest_mw, 4 * deviation_mw, out_mw / 2)
    margin = ceil(largest_mw / step_mw) + 1
    top_mw = step_mw * (ceil((total_mw + reach_mw) / step_mw) + margin + 2)
    entries = ceil((top_mw + 3 * reach_mw) / step_mw) + STEPS + margin + 4
    loads = Loads(hourly, first_days, top_mw - step_mw * np.arange(entries))
    periods = Periods(
        week=first_days // 7,
        of_day=np.append(can_change.cumsum() - 1, len(first_days)),
        capacity_mw=np.ascontiguousarray(hourly.capacity_mw[:, first_days].T),
        rate=rate,
        lost_mw=hourly.lost_mw,
        weekday=hourly.weekday,
        days=hourly.days,
        first_of_unit=np.searchsorted(hourly.unit, np.arange(units + 1)),
        unserved_price=float(hourly.unserved_price),
        unserved_mwh=loads.unserved_mwh(loads.power_mw),
        top_mw=top_mw,
        step_mw=step_mw,
        margin=margin,
        reach_mw=reach_mw,
    )
    return periods, loads
