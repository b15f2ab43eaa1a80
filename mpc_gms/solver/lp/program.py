"""A mixed-integer linear program, built from arrays of columns and rows that broadcast."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mpc_gms.solver.problem import Ints


class Program:
    """To be minimised. Every column is at least 0."""

    def __init__(self) -> None:
        self.offset = 0.0
        self._high, self._cost, self._integer = np.zeros(0), np.zeros(0), np.zeros(0, bool)
        self._row_low, self._row_high = np.zeros(0), np.zeros(0)
        self._terms: list[list[NDArray[Any]]] = []

    def add_columns(self, high: ArrayLike, *, integer: bool = False) -> Ints:
        """Their indices, in the shape of their upper limits."""
        limits, first = np.asarray(high, float), len(self._high)
        self._high = np.append(self._high, limits)
        self._cost = np.append(self._cost, np.zeros(limits.size))
        self._integer = np.append(self._integer, np.full(limits.size, integer))
        return np.arange(first, len(self._high)).reshape(limits.shape)

    def add_rows(self, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Ints:
        """Their indices, in the shape of their limits."""
        lows, highs = np.broadcast_arrays(low, high)
        first = len(self._row_low)
        self._row_low = np.append(self._row_low, lows)
        self._row_high = np.append(self._row_high, highs)
        return np.arange(first, len(self._row_low)).reshape(lows.shape)

    def add_terms(self, rows: Ints, columns: Ints, factors: ArrayLike = 1) -> None:
        row, column, factor = np.broadcast_arrays(rows, columns, factors)
        counts = (factor != 0) & (self._high[column] > 0)
        self._terms.append([row[counts], column[counts], factor[counts]])

    def add_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self._cost[columns] += np.where(self._high[columns] > 0, costs, 0)

    def arrays(self) -> dict[str, Any]:
        """As HiGHS takes it, with the terms row by row."""
        row, column, factor = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        width = len(self._high)
        cells, cell = np.unique(row * width + column, return_inverse=True)
        first_terms = np.searchsorted(cells, np.arange(len(self._row_low)) * width)
        return {
            "offset": self.offset,
            "cost": self._cost,
            "high": self._high,
            "integer": self._integer.astype(np.int32),
            "row_low": self._row_low,
            "row_high": self._row_high,
            "first_term": first_terms.astype(np.int32),
            "column": (cells % width).astype(np.int32),
            "factor": np.bincount(cell, factor),
        }
