"""Catching a total that stands among its own parts."""

import numpy as np

from mpc_gms.files.headers import words
from mpc_gms.files.series.times import Floats

_TOTAL_WORDS = {"total", "totals", "totale", "totaal", "sum", "summe", "gesamt", "all", "overall"}
_ROUNDING, _MOST_INTERVALS = 0.005, 0.95


def total_among(series: Floats, names: list[str], *, by_name: bool) -> int | None:
    """Which of the rows is the sum of the others. With `by_name`, a name like Total is enough."""
    named = [n for n, name in enumerate(names) if _TOTAL_WORDS & set(words(name))]
    if by_name and len(named) == 1:
        return named[0]
    given = series[:, ~np.isnan(series).any(axis=0)]
    sums = given.sum(axis=0)
    if not sums.any():
        return None
    fits = np.isclose(2 * given, sums, rtol=_ROUNDING).mean(axis=1) >= _MOST_INTERVALS
    # Of two equal series, each is the sum of the other.
    found = np.flatnonzero(fits).tolist()
    return found[0] if len(found) == 1 else next((n for n in found if n in named), None)
