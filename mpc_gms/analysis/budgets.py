"""The cheapest way to run some weeks within their budgets of water or fuel.

A price on a budget changes the merit order. Each order gives a way to run a week, and a linear
program mixes the ways found so far. Its duals are the next prices, until they yield no new way.
This is column generation (Dantzig and Wolfe, 1960).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mpc_gms.analysis.production import Production, WeekOfProduction, total
from mpc_gms.analysis.risk import Floats


class Cap(NamedTuple):
    """The most energy that some units may give in some weeks."""

    units: list[int]
    weeks: range
    mwh: float


def within_budgets(
    weeks: Sequence[WeekOfProduction], price: Floats, unserved_price: float, caps: Sequence[Cap]
) -> list[Production]:
    """`price` is by unit and week."""

    def run(t: int, surcharges: Floats) -> Production:
        dearer = price[:, t].copy()
        for cap, surcharge in zip(caps, surcharges, strict=True):
            dearer[cap.units] += surcharge * (t in cap.weeks)
        return weeks[t].produce(dearer, unserved_price)

    def used_mwh(t: int, way: Production) -> list[float]:
        return [way.energy_mwh[cap.units].sum() * (t in cap.weeks) for cap in caps]

    found = [run(t, np.zeros(len(caps))) for t in range(len(weeks))]
    at_most = np.array([cap.mwh for cap in caps])
    if not caps or (np.sum([used_mwh(*one) for one in enumerate(found)], axis=0) <= at_most).all():
        return found
    capped = sorted({t for cap in caps for t in cap.weeks})
    mix = _Mix(at_most, len(capped))
    ways: dict[int, tuple[int, Production]] = {}
    # At the highest price no unit of a budget runs, so some mix keeps them all.
    surcharges = [np.zeros(len(caps)), np.full(len(caps), unserved_price - price.min() + 1)]
    while True:
        known = len(ways)
        for place, t in enumerate(capped):
            for way in (run(t, one) for one in surcharges):
                if id(way) not in ways:
                    ways[id(way)] = t, way
                    more_mwh = way.energy_mwh - found[t].energy_mwh
                    more_unserved = way.unserved_mwh - found[t].unserved_mwh
                    extra = float(price[:, t] @ more_mwh) + unserved_price * more_unserved
                    mix.add(place, extra / unserved_price, used_mwh(t, way))
        if len(ways) == known:
            break
        surcharges = [unserved_price * mix.prices()]
    shared = list(zip(ways.values(), mix.shares(), strict=True))
    for t in capped:
        own = [(way, share) for (week, way), share in shared if week == t]
        found[t] = total([way for way, _ in own], [share for _, share in own])
    return found


class _Mix:
    """A row for each budget, then one for each week, whose shares add up to 1."""

    def __init__(self, at_most_mwh: Floats, weeks: int) -> None:
        import highspy

        self._budgets, self._highs = len(at_most_mwh), highspy.Highs()  # type: ignore[no-untyped-call]
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        for least, most in [*((-np.inf, mwh) for mwh in at_most_mwh), *[(1, 1)] * weeks]:
            self._highs.addRow(least, most, 0, np.zeros(0, np.int32), np.zeros(0))

    def add(self, week: int, cost: float, used_mwh: list[float]) -> None:
        rows = np.r_[np.flatnonzero(used_mwh), self._budgets + week].astype(np.int32)
        values = np.r_[np.take(used_mwh, rows[:-1]), 1]
        self._highs.addCol(cost, 0, np.inf, len(rows), rows, values)

    def prices(self) -> Floats:
        self._highs.run()
        if (status := self._highs.getModelStatus()) != self._optimal:
            raise ArithmeticError(f"the budgets could not be priced: {status.name}")
        return np.negative(self._highs.getSolution().row_dual[: self._budgets]).clip(0)

    def shares(self) -> list[float]:
        return [max(share, 0) for share in self._highs.getSolution().col_value]
