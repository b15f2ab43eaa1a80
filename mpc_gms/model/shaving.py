"""What storage does to a day's net load. This is the model's definition, for search and checker."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from mpc_gms.model.storage import Storage

Floats = NDArray[np.float64]
BISECTIONS = 44


def shaved(net_mw: Floats, stores: Sequence[Storage], power_mw: Floats) -> Floats:
    """The load left for units, by [day, hour]. `power_mw` is what each store has, by [store, day].

    In turn, each cuts the day's peak down to one level and fills its trough up to another. It stops
    when it is empty, or when the lower level is its efficiency times the upper. That makes the sum
    of the squared loads least. Net load below 0 is wind or sun to spare, and is used first.
    """
    for store, mw in zip(stores, power_mw, strict=True):
        net_mw = _by_one(net_mw, store, mw[:, None])
    return np.maximum(net_mw, 0)


def _by_one(net_mw: Floats, store: Storage, power_mw: Floats) -> Floats:
    def given_mw(level: Floats) -> Floats:
        return np.clip(net_mw - level, 0, power_mw)

    def taken_mw(level: Floats) -> Floats:
        return np.clip(level - net_mw, 0, power_mw)

    def stored_mwh(level: Floats) -> Floats:
        return store.efficiency * _by_day(taken_mw(level))

    def can_hold(level: Floats) -> NDArray[np.bool_]:
        most_mwh = np.minimum(stored_mwh(store.efficiency * level), store.mwh)
        return _by_day(given_mw(level)) <= most_mwh

    peak = net_mw.max(axis=1, keepdims=True).clip(0)
    upper = _least(can_hold, 0 * peak, peak)
    given_mwh, trough = _by_day(given_mw(upper)), net_mw.min(axis=1, keepdims=True)
    lower = _least(lambda level: stored_mwh(level) >= given_mwh, trough, peak)
    return net_mw - given_mw(upper) + taken_mw(lower)


def _by_day(mw: Floats) -> Floats:
    return np.asarray(mw.sum(axis=1, keepdims=True))


def _least(holds: Callable[[Floats], NDArray[np.bool_]], low: Floats, high: Floats) -> Floats:
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        is_enough = holds(middle)
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return high
