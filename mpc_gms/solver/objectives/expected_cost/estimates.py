"""Quick estimates of the expected cost of plans near one plan, the centre.

A few steps of the merit order stand for all of them. For each, a curve gives the cost against the
firm MW that is out below it. Each outage also has a term of its own, which makes the estimate exact
when it alone differs from the centre. So the curves say only how outages bear on each other.
"""

from math import exp, floor, log
from typing import NamedTuple

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.objectives.expected_cost.periods import Periods
from mpc_gms.solver.objectives.expected_cost.production import (
    Loading,
    Merit,
    load_units,
    periods_of_work,
    price_outages,
    unserved_mwh,
    working_mw,
)
from mpc_gms.solver.problem import Floats, Ints

# The last band is the step up to unserved energy.
BANDS, KNOTS = 6, 28
LAST = BANDS - 1


class Estimates(NamedTuple):
    """What each outage adds from each start, exact while the others stay at the centre."""

    curve: Floats  # [d, band, knot] a quadratic spline's coefficients
    from_mw: Floats  # [d, band] where it begins
    out_mw: Floats  # [d, band] firm, in the walk's present plan
    cost: Floats  # [d] the curves' sum at that
    own: Floats  # [o, d]
    first_band: Ints  # [o, d] that the outage's unit is below
    mean_mw: Floats  # [o, d] what it takes from those bands
    firm_mw: Floats  # [o, d] and from the last
    level: Ints  # [band] how many units are below it, in the period last estimated
    bend: Floats  # [k] likewise, of the unserved energy after k + 1 units


@kernel
def estimate(
    periods: Periods, merit: Merit, loading: Loading, starts: Ints, near: Estimates, adds: Floats
) -> None:
    """Centre the estimates on `starts`, whose outages `loading` holds. `adds` is filled too."""
    for d in range(len(periods.week)):
        load_units(periods, merit, loading, d)
        price_outages(periods, merit, loading, d, adds)
        bends = _choose_levels(periods, merit, loading, d, near)
        _weigh_outages(periods, merit, loading, d, starts, near)
        for band in range(BANDS):
            if band == LAST:
                weight = periods.unserved_price - merit.price[periods.week[d], -1]
            else:
                weight = bends / LAST / near.bend[near.level[band] - 1] if bends else 0.0
            _tabulate(periods, loading, d, near, band, weight)
        near.cost[d] = 0
        for band in range(BANDS):
            near.cost[d] += curve_at(periods, near, d, band, near.out_mw[d, band])
        for o in range(len(starts)):
            sign, change = -1 if _works(periods, o, starts[o], d) else 1, 0.0
            for band in range(near.first_band[o, d], BANDS):
                out_mw = near.out_mw[d, band]
                change += curve_at(
                    periods, near, d, band, out_mw + sign * taken_mw(near, o, d, band)
                )
                change -= curve_at(periods, near, d, band, out_mw)
            near.own[o, d] = adds[o, d] - sign * change


@inner
def taken_mw(near: Estimates, o: int, d: int, band: int) -> float:
    """What the outage takes from a band in period d."""
    return float(near.firm_mw[o, d] if band == LAST else near.mean_mw[o, d])


@inner
def curve_at(periods: Periods, near: Estimates, d: int, band: int, out_mw: float) -> float:
    """Beyond its ends it goes on in a straight line."""
    place = (out_mw - near.from_mw[d, band]) / _pitch_mw(periods)
    knot = min(max(floor(place), 0), KNOTS - 3)
    part = min(max(place - knot, 0.0), 1.0)
    a, b, c = (
        near.curve[d, band, knot],
        near.curve[d, band, knot + 1],
        near.curve[d, band, knot + 2],
    )
    x = place - knot
    return float((a + b) / 2 + (b - a) * x + (a - 2 * b + c) * part * (x - part / 2))


@inner
def _pitch_mw(periods: Periods) -> float:
    return 2 * periods.reach_mw / (KNOTS - 2)


@inner
def _works(periods: Periods, o: int, start: int, d: int) -> bool:
    first, end = periods_of_work(periods, o, start)
    return first <= d < end


@routine
def _choose_levels(
    periods: Periods, merit: Merit, loading: Loading, d: int, near: Estimates
) -> float:
    """Sample the steps by how much each bends the cost. Returns the sum of that."""
    t, count, bends = periods.week[d], len(periods.rate), 0.0
    table, wide = periods.unserved_mwh[d], max(int(periods.reach_mw / periods.step_mw / 3), 1)
    mean_mw = 0.0
    for k in range(count - 1):
        u = merit.order[t, k]
        mean_mw += (1 - periods.rate[u]) * loading.capacity_mw[d, u]
        at = int((periods.top_mw - mean_mw) / periods.step_mw)
        bend = table[at - wide] - 2 * table[at] + table[at + wide]
        near.bend[k] = bend if bend > 1e-9 * table[at + wide] else 0.0
        bends += near.bend[k] * (merit.price[t, k + 1] - merit.price[t, k])
    band, passed = 0, 0.0
    for k in range(count - 1):
        passed += near.bend[k] * (merit.price[t, k + 1] - merit.price[t, k])
        while band < LAST and passed > (band + 0.5) * bends / LAST:
            near.level[band], band = k + 1, band + 1
    for rest in range(band, BANDS):
        near.level[rest] = count
    return bends


@routine
def _weigh_outages(
    periods: Periods, merit: Merit, loading: Loading, d: int, starts: Ints, near: Estimates
) -> None:
    count, largest_mw = len(periods.rate), periods.margin * periods.step_mw
    now = unserved_mwh(periods, loading, d, count, 0.0)
    worse = unserved_mwh(periods, loading, d, count, largest_mw / 2)
    steepness = min(max(2 * log(worse / now), 1e-4), 20.0) if now > 0 else 20.0
    for band in range(BANDS):
        near.out_mw[d, band] = 0
    first_band = 0
    for k in range(count):
        u = merit.order[periods.week[d], k]
        while near.level[first_band] <= k:
            first_band += 1
        size_mw, rate = periods.capacity_mw[d, u], periods.rate[u]
        for o in range(periods.first_of_unit[u], periods.first_of_unit[u + 1]):
            left_mw, slope = working_mw(periods, d, u, o), steepness / largest_mw
            near.first_band[o, d] = first_band
            near.mean_mw[o, d] = (1 - rate) * (size_mw - left_mw)
            near.firm_mw[o, d] = _firm_mw(size_mw, rate, slope) - _firm_mw(left_mw, rate, slope)
            for band in range(first_band, BANDS if _works(periods, o, starts[o], d) else 0):
                near.out_mw[d, band] += taken_mw(near, o, d, band)


@inner
def _firm_mw(size_mw: float, rate: float, slope: float) -> float:
    """The load-carrying capability (Garver, 1966), where risk grows by `slope` for each MW."""
    return -log(rate + (1 - rate) * exp(-slope * size_mw)) / slope if size_mw else 0.0


@routine
def _tabulate(
    periods: Periods, loading: Loading, d: int, near: Estimates, band: int, weight: float
) -> None:
    curve, out_mw = near.curve[d, band], near.out_mw[d, band]
    near.from_mw[d, band] = from_mw = max(out_mw - periods.reach_mw * 0.9, 0.0)
    for knot in range(KNOTS):
        less_mw = from_mw + (knot - 0.5) * _pitch_mw(periods) - out_mw
        curve[knot] = weight * unserved_mwh(periods, loading, d, near.level[band], less_mw)
    # A spline passes above convex coefficients, by an eighth of their second difference.
    before = curve[0]
    for knot in range(1, KNOTS - 1):
        here = curve[knot]
        curve[knot] -= (before - 2 * here + curve[knot + 1]) / 8
        before = here
