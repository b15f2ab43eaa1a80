"""The risk that units which fail at random leave too little capacity for the peak."""

from collections.abc import Iterator, Sequence
from math import fsum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mpc_gms.model.plan import PlannedWeek, Risk

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# A sum this close to the peak meets it: 0.1 + 0.7 is not short of 0.8.
TIE_MW = 1e-7
MOST_UNITS_ENUMERATED = 12
# Table entries times convolutions, about a second's work. Past it, capacities are rounded.
MOST_EXACT_WORK = 1e9
ROUNDED_ENTRIES = 32_000
NEGLIGIBLE = 1e-30


class WeeklyRisk(NamedTuple):
    """Each week's chance of lost load, and its expected size."""

    lolp: Floats
    expected_shortfall_mw: Floats
    rounded_to_mw: float | None


class _LossTable(NamedTuple):
    """`chance[k]` is that of losing `least + k` steps of capacity."""

    least: int
    chance: Floats


def weekly_risk(capacity_mw: ArrayLike, rate: ArrayLike, net_peak_mw: ArrayLike) -> WeeklyRisk:
    """Each week's chance that capacity is strictly below the net peak, and the mean shortfall.

    `capacity_mw[unit, week]` is what a unit offers unless it fails, as it does with `rate[unit]`.
    """
    capacity, rates = np.asarray(capacity_mw, float), np.asarray(rate, float)
    margin_mw = capacity.sum(axis=0) - np.asarray(net_peak_mw, float)
    losses, rounded_to_mw = _losses(capacity, rates)
    lolp, shortfall = np.zeros((2, len(margin_mw)))
    for week, (loss_mw, chance) in enumerate(losses):
        short = loss_mw > margin_mw[week] + TIE_MW
        lolp[week] = min(chance[short].sum(), 1)
        shortfall[week] = (chance[short] * (loss_mw[short] - margin_mw[week])).sum()
    return WeeklyRisk(lolp, shortfall, rounded_to_mw)


def likely_loss_mw(capacity_mw: Floats, rates: Floats, lolp: float) -> Floats:
    """For each column, the least loss that forced outages exceed with no more than this chance."""
    changes = np.r_[True, np.diff(capacity_mw).any(axis=0)]
    found = []
    for loss_mw, chance in _losses(capacity_mw[:, changes], rates)[0]:
        order = np.argsort(loss_mw, kind="stable")
        beyond = np.r_[chance[order][:0:-1].cumsum()[::-1], 0]
        found.append(loss_mw[order][np.argmax(beyond <= lolp * (1 + 1e-12))])
    return np.asarray(np.take(found, changes.cumsum() - 1), float)


def _losses(
    capacity: Floats, rates: Floats
) -> tuple[Iterator[tuple[Floats, Floats]], float | None]:
    """For each column the losses and their chances; and the grid, unless it is exact."""
    can_fail = (rates > 0) & capacity.any(axis=1)
    capacity, rates = capacity[can_fail], rates[can_fail]
    if len(rates) <= MOST_UNITS_ENUMERATED:
        return _enumerated_losses(capacity, rates), None
    convolutions = len(rates) + 3 * int(np.count_nonzero(np.diff(capacity)))
    most_exact = max(MOST_EXACT_WORK / max(convolutions, 200), ROUNDED_ENTRIES)
    step_mw, exact = loss_grid(capacity, rates, most_exact, ROUNDED_ENTRIES)
    steps = np.rint(capacity / step_mw).astype(np.int64)
    # This leaves the mean loss as it was before rounding.
    offsets_mw = (not exact) * rates @ (capacity - steps * step_mw)
    tables = _loss_tables(_LossTable(0, np.ones(1)), steps, rates)
    losses = (
        ((table.least + np.arange(len(table.chance), dtype=float)) * step_mw + mw, table.chance)
        for table, mw in zip(tables, offsets_mw, strict=True)
    )
    return losses, None if exact else step_mw


def with_risk(
    weeks: Sequence[PlannedWeek], capacity_mw: ArrayLike, rate: ArrayLike
) -> tuple[tuple[PlannedWeek, ...], Risk]:
    """The weeks with their risk and indices filled in, and the totals over them."""
    risk = weekly_risk(capacity_mw, rate, [week.net_peak_mw for week in weeks])
    rated = tuple(
        week.model_copy(
            update={
                "lolp": float(lolp),
                "expected_shortfall_mw": float(shortfall_mw),
                "reserve_index": _reserve_index(week),
                "supply_index": _supply_index(week),
            }
        )
        for week, lolp, shortfall_mw in zip(
            weeks, risk.lolp, risk.expected_shortfall_mw, strict=True
        )
    )
    indices = [week.reserve_index for week in rated if week.reserve_index is not None]
    return rated, Risk(
        loss_of_load_weeks=fsum(risk.lolp),
        expected_shortfall_mw_weeks=fsum(risk.expected_shortfall_mw),
        reserve_index=fsum(indices) / len(indices) if indices else None,
        supply_index=min((week.supply_index for week in rated), default=1),
        rounded_to_mw=risk.rounded_to_mw,
    )


def _reserve_index(week: PlannedWeek) -> float | None:
    """Samuel and Rajan's equation 15: the net reserve over the gross."""
    net_mw = week.available_mw - week.net_peak_mw
    gross_mw = net_mw + week.maintenance_mw
    return net_mw / gross_mw if gross_mw > TIE_MW else None


def _supply_index(week: PlannedWeek) -> float:
    """Yare and Venayagamoorthy's equation 16: the share of the load that can be supplied."""
    return week.available_mw / week.net_peak_mw if week.available_mw < week.net_peak_mw else 1.0


def _enumerated_losses(capacity: Floats, rates: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Few units have fewer combinations than a grid has points, whatever their decimals."""
    loss_mw, chance = np.zeros((capacity.shape[1], 1)), np.ones(1)
    for unit_mw, rate in zip(capacity, rates, strict=True):
        loss_mw = np.hstack([loss_mw, loss_mw + unit_mw[:, None]])
        chance = np.concatenate([chance * (1 - rate), chance * rate])
    return ((week_mw, chance) for week_mw in loss_mw)


def loss_grid(
    capacity: Floats, rates: Floats, most_exact: float, most_rounded: float
) -> tuple[float, bool]:
    """The step in MW of a table with so many entries, and whether it divides every capacity."""
    largest_mw = capacity.max(axis=1)
    deviation_mw = np.sqrt((largest_mw**2 * rates * (1 - rates)).sum())
    span_mw: float = min(float(largest_mw.sum()), float(24 * deviation_mw + 8 * largest_mw.max()))
    sizes = np.unique(capacity)
    for scale in (1, 10, 100, 1000):
        whole = np.rint(sizes * scale)
        if whole.any() and np.abs(sizes * scale - whole).max() < 1e-9 * scale:
            step_mw = int(np.gcd.reduce(whole.astype(np.int64))) / scale
            if span_mw / step_mw <= most_exact:
                return step_mw, True
            break
    least_mw = span_mw / most_rounded
    decade = 10.0 ** np.floor(np.log10(least_mw))
    return float(next(decade * k for k in (1, 2, 5, 10) if decade * k >= least_mw)), False


def _loss_tables(shared: _LossTable, steps: Integers, rates: Floats) -> Iterator[_LossTable]:
    """One table a week. A unit that is the same throughout a run of weeks is convolved once."""
    steady = (steps == steps[:, :1]).all(axis=1)
    for size, rate in sorted(zip(steps[steady, 0].tolist(), rates[steady].tolist(), strict=True)):
        if size:
            shared = _with_unit(shared, size, rate)
    if steady.all():
        yield from [shared] * steps.shape[1]
        return
    for half in np.array_split(steps[~steady], 2, axis=1):
        yield from _loss_tables(shared, half, rates[~steady])


def _with_unit(table: _LossTable, size: int, rate: float) -> _LossTable:
    entries = len(table.chance)
    chance = np.empty(entries + size)
    np.multiply(table.chance, 1 - rate, out=chance[:entries])
    chance[entries:] = 0
    chance[size:] += table.chance * rate
    if chance[-1] > NEGLIGIBLE:
        return _LossTable(table.least, chance)
    kept = chance > NEGLIGIBLE
    first, last = int(kept.argmax()), len(kept) - int(kept[::-1].argmax())
    return _LossTable(table.least + first, chance[first:last])
