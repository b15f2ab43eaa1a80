"""A plan's expected cost, and what each single outage would add to it.

A period's cost is a sum over the steps of the merit order: the step in price times the energy that
the units below it leave unserved. A pass up the order gives the chance of each loss so far. A pass
back down gives the cost still to come at each loss. Their product, with one unit changed in
between, is the cost with that unit changed, so two passes price every outage. The first pass is
probabilistic production costing (Baleriaux 1967, Booth 1972).
"""

from math import floor
from typing import NamedTuple

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.objectives.expected_cost.periods import STEPS, Periods
from mpc_gms.solver.problem import Floats, Ints


class Merit(NamedTuple):
    """The units in the order in which they are loaded."""

    order: Ints  # [t, k] the units, cheapest first
    price: Floats  # [t, k] in that order, and at most that of unserved energy


class Loading(NamedTuple):
    """One plan's. The last four are of the period last loaded, after k units."""

    capacity_mw: Floats  # [d, u]
    cost: Floats  # [d]
    energy_mwh: Floats  # [d, u]
    chance: Floats  # [k + 1, j] of having lost j steps
    entries: Ints  # [k + 1] how many of those are in use
    most_mw: Floats  # [k + 1] with nothing lost
    to_come: Floats  # [2, margin + j]


@kernel
def place_outages(periods: Periods, loading: Loading, starts: Ints) -> None:
    """Set each period's capacities for these starts."""
    for d in range(len(periods.week)):
        for u in range(len(periods.rate)):
            loading.capacity_mw[d, u] = periods.capacity_mw[d, u]
    for u in range(len(periods.rate)):
        for o in range(periods.first_of_unit[u], periods.first_of_unit[u + 1]):
            first, end = periods_of_work(periods, o, starts[o])
            for d in range(first, end):
                loading.capacity_mw[d, u] = working_mw(periods, d, u, o)


@kernel
def produce(periods: Periods, merit: Merit, loading: Loading, which: Ints, adds: Floats) -> None:
    """Cost and energy in `which` periods. If `adds` has room, also each outage's, by [o, d]."""
    for d in which:
        load_units(periods, merit, loading, d)
        if adds.size:
            price_outages(periods, merit, loading, d, adds)


@inner
def periods_of_work(periods: Periods, o: int, start: int) -> tuple[int, int]:
    """The outage's first period, and the one after its last."""
    day = 7 * start + periods.weekday[o]
    return periods.of_day[day], periods.of_day[day + periods.days[o]]


@inner
def working_mw(periods: Periods, d: int, u: int, o: int) -> float:
    """What the unit offers in period d during the outage."""
    return float(max(periods.capacity_mw[d, u] - periods.lost_mw[o], 0.0))


@inner
def unserved_mwh(periods: Periods, loading: Loading, d: int, k: int, less_mw: float) -> float:
    """What the first k units leave, with so much less firm capacity among them."""
    place = (periods.top_mw - loading.most_mw[k] + less_mw) / periods.step_mw
    return _expected(loading.chance[k, : loading.entries[k]], periods.unserved_mwh[d], place)


@routine
def load_units(periods: Periods, merit: Merit, loading: Loading, d: int) -> None:
    """Load the period's units in merit order, and note its cost and their energy."""
    t = periods.week[d]
    loading.chance[0, 0], loading.entries[0], loading.most_mw[0] = 1, 1, 0
    cost, unserved = 0.0, unserved_mwh(periods, loading, d, 0, 0.0)
    for k in range(len(periods.rate)):
        u = merit.order[t, k]
        size_mw = loading.capacity_mw[d, u]
        before = loading.chance[k, : loading.entries[k]]
        size = size_mw / periods.step_mw
        loading.entries[k + 1] = _with_unit(before, loading.chance[k + 1], size, periods.rate[u])
        loading.most_mw[k + 1] = loading.most_mw[k] + size_mw
        left = unserved_mwh(periods, loading, d, k + 1, 0.0)
        runs = merit.price[t, k] < periods.unserved_price
        loading.energy_mwh[d, u] = (unserved - left) * runs
        cost, unserved = cost + merit.price[t, k] * (unserved - left), left
    loading.cost[d] = cost + periods.unserved_price * unserved


@routine
def price_outages(periods: Periods, merit: Merit, loading: Loading, d: int, adds: Floats) -> None:
    """After `load_units`: what each outage adds to the period, with the others as they are."""
    t, margin, step_mw = periods.week[d], periods.margin, periods.step_mw
    later, price = loading.to_come[len(periods.rate) & 1], periods.unserved_price
    for j in range(len(later)):
        later[j] = 0
    for k in range(len(periods.rate) - 1, -1, -1):
        u = merit.order[t, k]
        if price > merit.price[t, k]:
            place = (periods.top_mw - loading.most_mw[k + 1]) / step_mw - margin
            _add_shifted(later, periods.unserved_mwh[d], place, price - merit.price[t, k])
        price, size_mw, rate = merit.price[t, k], loading.capacity_mw[d, u], periods.rate[u]
        chance = loading.chance[k, : loading.entries[k]]
        if periods.first_of_unit[u] < periods.first_of_unit[u + 1]:
            whole = _expected(
                chance, later, margin + (size_mw - periods.capacity_mw[d, u]) / step_mw
            )
            for o in range(periods.first_of_unit[u], periods.first_of_unit[u + 1]):
                place = margin + (size_mw - working_mw(periods, d, u, o)) / step_mw
                adds[o, d] = (1 - rate) * (_expected(chance, later, place) - whole)
        earlier, inside = loading.to_come[k & 1], len(later) - margin - 1
        for j in range(len(later)):
            earlier[j] = later[j] * (1 - rate if j < inside else 1)
        _add_shifted(earlier[:inside], later, size_mw / step_mw, rate)
        later = earlier


@inner
def _expected(chance: Floats, table: Floats, place: float) -> float:
    """The mean of `table[place + j]`, read between its entries."""
    first = floor(place)
    low, high = table[first:], table[first + 1 :]
    at_low = at_high = 0.0
    for j in range(len(chance)):
        at_low += chance[j] * low[j]
        at_high += chance[j] * high[j]
    return at_low + (place - first) * (at_high - at_low)


@inner
def _add_shifted(total: Floats, table: Floats, place: float, weight: float) -> None:
    first = floor(place)
    low, high, part = table[first:], table[first + 1 :], weight * (place - first)
    for j in range(len(total)):
        total[j] += (weight - part) * low[j] + part * high[j]


@inner
def _with_unit(before: Floats, after: Floats, size: float, rate: float) -> int:
    """A size between two steps is shared between them. Returns the entries in use."""
    whole = floor(size)
    entries = min(len(before) + (whole + 1) * (rate * size > 0), STEPS)
    for j in range(len(before)):
        after[j] = (1 - rate) * before[j]
    rest = after[len(before) : entries]
    for j in range(len(rest)):
        rest[j] = 0
    for shift, share in ((whole, 1 - (size - whole)), (whole + 1, size - whole)):
        shifted = after[shift:entries]
        for j in range(min(len(before), len(shifted))):
            shifted[j] += rate * share * before[j]
    return int(entries)
