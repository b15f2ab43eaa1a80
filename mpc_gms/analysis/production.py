"""Probabilistic production costing (Baleriaux 1967, Booth 1972), for one week at a time.

Units load in merit order, and each is out at random. A table of the capacity in service gives the
energy that is still unserved, and a unit's expected energy is by how much it lowers that.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil
from typing import NamedTuple

import numpy as np

from mpc_gms.analysis.risk import TIE_MW, Floats

NEGLIGIBLE = 1e-16
MOST_STEPS_TABULATED = 20_000


class Production(NamedTuple):
    """Expectations over outages, and means over weather years."""

    energy_mwh: Floats  # [unit]
    unserved_mwh: float
    hours_lost: float
    days_lost: float


def total(parts: Sequence[Production], shares: Sequence[float]) -> Production:
    """The sum of the parts, each weighted by its share."""
    energy_mwh, *figures = (np.dot(shares, column) for column in zip(*parts, strict=True))
    return Production(energy_mwh, *map(float, figures))


class WeekOfProduction:
    """`capacity_mw` is by unit and day, `net_mw` by weather year and hour."""

    def __init__(self, capacity_mw: Floats, rate: Floats, net_mw: Floats, step_mw: float) -> None:
        by_day = net_mw.reshape(len(net_mw), 7, 24)
        alike: dict[bytes, list[int]] = {}
        for day in range(7):
            alike.setdefault(capacity_mw[:, day].tobytes(), []).append(day)
        self._parts = [
            _Days(capacity_mw[:, days[0]], rate, by_day[:, days], step_mw)
            for days in alike.values()
        ]
        self._known: dict[bytes, Production] = {}

    def produce(self, price: Floats, unserved_price: float) -> Production:
        order = np.argsort(price, kind="stable")
        order = order[price[order] < unserved_price]
        if (key := order.tobytes()) not in self._known:
            parts = [part.produce(order.tolist()) for part in self._parts]
            self._known[key] = total(parts, [1] * len(parts))
        return self._known[key]


class _Days:
    """Days with the same capacities. What some units leave does not depend on their order."""

    def __init__(self, capacity_mw: Floats, rate: Floats, net_mw: Floats, step_mw: float) -> None:
        self._capacity_mw, self._rate, self._step_mw = capacity_mw.tolist(), rate.tolist(), step_mw
        self._years = len(net_mw)
        self._hours, self._peaks = np.sort(net_mw.ravel()), np.sort(net_mw.max(axis=2).ravel())
        # Between these capacities, the energy that is unserved falls in a straight line.
        self._corners_mw = np.r_[-capacity_mw.sum() - len(rate) * step_mw - 1, self._hours]
        above = np.diff(self._corners_mw) * np.arange(len(self._hours), 0, -1)
        self._above_mwh = np.r_[above[::-1].cumsum()[::-1], 0] / self._years
        self._at_steps_mwh = np.zeros(0)
        if (steps := max(self._hours[-1], 0) / step_mw + 2) <= MOST_STEPS_TABULATED:
            there_mw = step_mw * np.arange(int(steps))
            self._at_steps_mwh = np.interp(there_mw, self._corners_mw, self._above_mwh)
        # Both by the set of units that are loaded, with a bit for each.
        self._left_mwh = {0: float(self._hours.sum()) / self._years}
        self._lost: dict[int, list[float]] = {}

    def produce(self, order: list[int]) -> Production:
        order = [u for u in order if self._capacity_mw[u]]
        sets = list(accumulate((1 << u for u in order), initial=0))
        unknown = [k for k, loaded in enumerate(sets) if loaded not in self._left_mwh]
        count = max(unknown, default=0) if sets[-1] in self._lost else len(order)
        chance, least_mw = np.ones(1), 0.0  # chance[k] is that of `least_mw` and k steps more
        for u, loaded in zip(order[:count], sets[1:], strict=False):
            size_mw = self._capacity_mw[u]
            chance, lower = _with_unit(chance, size_mw / self._step_mw, self._rate[u])
            least_mw += size_mw - lower * self._step_mw
            if loaded not in self._left_mwh:
                self._left_mwh[loaded] = self._unserved_mwh(chance, least_mw)
        if sets[-1] not in self._lost:
            there_mw = least_mw + TIE_MW + self._step_mw * np.arange(len(chance))
            self._lost[sets[-1]] = [
                float(chance @ (len(loads) - loads.searchsorted(there_mw, "right"))) / self._years
                for loads in (self._hours, self._peaks)
            ]
        left_mwh, energy_mwh = (
            [self._left_mwh[loaded] for loaded in sets],
            np.zeros(len(self._rate)),
        )
        energy_mwh[order] = -np.diff(left_mwh)
        return Production(energy_mwh, left_mwh[-1], *self._lost[sets[-1]])

    def _unserved_mwh(self, chance: Floats, least_mw: float) -> float:
        first = round(least_mw / self._step_mw)
        if len(self._at_steps_mwh) and first >= 0 and abs(first * self._step_mw - least_mw) < 1e-9:
            above_mwh = self._at_steps_mwh[first : first + len(chance)]
            return float(chance[: len(above_mwh)] @ above_mwh)
        short = chance[: max(int((self._hours[-1] - least_mw) / self._step_mw) + 1, 0)]
        there_mw = least_mw + self._step_mw * np.arange(len(short))
        return float(short @ np.interp(there_mw, self._corners_mw, self._above_mwh))


def _with_unit(chance: Floats, size: float, rate: float) -> tuple[Floats, int]:
    """The new table, and by how many steps it begins below the old one with the unit in service.

    A size between two steps is shared between them, which keeps the mean loss exact.
    """
    if not rate:
        return chance, 0
    lower = ceil(size - 1e-9)
    part, count = lower - size, len(chance)
    new = np.zeros(count + lower)
    np.multiply(chance, 1 - rate, out=new[lower:])
    if part > 1e-9:
        new[1 : count + 1] += rate * part * chance
        rate *= 1 - part
    new[:count] += rate * chance
    if min(new[0], new[-1]) > NEGLIGIBLE:
        return new, lower
    kept = new > NEGLIGIBLE
    first = int(kept.argmax())
    return new[first : len(new) - int(kept[::-1].argmax())], lower - first
