"""The periods' hourly loads after storage, as tables over the capacity in service."""

import numpy as np

from mpc_gms.model.shaving import shaved
from mpc_gms.solver.problem import Floats, Hourly, Ints

MOST_ENTRIES_KEPT = 10_000_000


class Loads:
    """`power_mw` is always by store and period."""

    def __init__(self, hourly: Hourly, first_days: Ints, there_mw: Floats) -> None:
        self._hourly, self._there_mw = hourly, there_mw
        self._days = np.c_[first_days, np.append(first_days[1:], 7 * len(hourly.net_mw))].tolist()
        self.power_mw = hourly.store_mw[:, first_days]  # before the outages that are free to move
        self._kept: dict[tuple[int, bytes], Floats] = {}

    def unserved_mwh(self, power_mw: Floats) -> Floats:
        """[d, i] with exactly the i-th capacity in service."""
        keys = [(d, mw.tobytes()) for d, mw in enumerate(power_mw.T)]
        kept = self._kept
        if len(kept) * len(self._there_mw) > MOST_ENTRIES_KEPT:
            self._kept = kept = {}
        new = [d for d, key in enumerate(keys) if key not in kept]
        for d, (loads_mw, years) in zip(new, self._sorted(new, power_mw), strict=True):
            first = loads_mw.searchsorted(self._there_mw)
            from_hour_mwh = np.append(loads_mw[::-1].cumsum()[::-1], 0)
            kept[keys[d]] = (
                from_hour_mwh[first] - (len(loads_mw) - first) * self._there_mw
            ) / years
        return np.array([kept[key] for key in keys])

    def hours_above(self) -> Floats:
        """[d, i] the slope of that: the hours in which the load is above the capacity."""
        by_period = self._sorted(list(range(len(self._days))), self.power_mw)
        return np.array(
            [(len(mw) - mw.searchsorted(self._there_mw, "right")) / n for mw, n in by_period]
        )

    def _sorted(self, which: list[int], power_mw: Floats) -> list[tuple[Floats, int]]:
        """Each period's loads in rising order, and how many weather years they are from."""
        if not which:
            return []
        parts = [
            self._hourly.net_mw[first // 7][:, 24 * (first % 7) :][:, : 24 * (end - first)]
            for first, end in map(self._days.__getitem__, which)
        ]
        days = [part.size // 24 for part in parts]
        by_day = np.concatenate([part.reshape(-1, 24) for part in parts])
        left = shaved(by_day, self._hourly.stores, power_mw[:, which].repeat(days, axis=1))
        split = zip(np.split(left, np.cumsum(days)[:-1]), parts, strict=True)
        return [(np.sort(own.ravel()), len(part)) for own, part in split]
