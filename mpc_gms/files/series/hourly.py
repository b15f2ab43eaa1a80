"""From samples to each week's 168 hours."""

import numpy as np

from mpc_gms.files.clocks import DAY, HOUR
from mpc_gms.files.series.summary import WeekSummary
from mpc_gms.files.series.times import Floats, Integers
from mpc_gms.model.weeks import HOURS_PER_WEEK, Week

ByWeek = dict[Week, tuple[float, ...]]


def by_hour(
    seconds: Integers, lengths: Integers, values: Floats, weeks: list[WeekSummary], notes: list[str]
) -> ByWeek:
    """Each hour's mean, at least 0. One with no sample lies between its neighbours."""
    hours, at = np.unique(seconds // HOUR, return_inverse=True)
    means = np.bincount(at, lengths * values) / np.bincount(at, lengths)
    mondays = np.array([(int(one.week.monday.toordinal()) * DAY) // HOUR for one in weeks])
    wanted = mondays[:, None] + np.arange(HOURS_PER_WEEK)
    if absent := np.count_nonzero(~np.isin(wanted, hours)):
        notes.append(f"filled in between their neighbours: {absent:,} hours with no sample")
    filled = np.interp(wanted, hours, means).clip(0).round(6)
    return {one.week: tuple(row) for one, row in zip(weeks, filled.tolist(), strict=True)}
