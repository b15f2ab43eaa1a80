"""How shadow prices climb: Adam's rule (Kingma and Ba, 2015), in proportion to each price."""

import numpy as np

from mpc_gms.solver.problem import Floats

# The share of itself by which a price moves in a step.
FIRST_STEP, LAST_STEP, LARGEST_STEP = 0.1, 0.0005, 0.5
MOMENTUM, MEMORY = 0.8, 0.98
SEASON_WEEKS = 13
STEADY, SPEED_UP, MOST_SPEED_UP = 0.5, 1.5, 1e4


class Ascent:
    """The rows are by week: energy, capacity, then each limit."""

    def __init__(
        self, rows: Floats, lowest: Floats, highest: Floats, least: Floats, step_scale: float
    ) -> None:
        """`least` is the size of price below which its steps stop shrinking."""
        self.rows = np.clip(rows, lowest, highest)
        self._lowest, self._highest, self._least = lowest, highest, least
        self._first_step, self._steps = FIRST_STEP * step_scale, 0
        weeks = np.arange(rows.shape[1])
        self._season = np.maximum(1 - np.abs(weeks - weeks[:, None]) / SEASON_WEEKS, 0)
        self._mean, self._square = np.zeros((2, len(rows) + 2, len(weeks)))
        self._speed_up = np.ones(self._mean.shape)

    def climb(self, slope: Floats, done: float) -> None:
        # Outages herd from week to week, which hides from each that its whole season is short.
        slope = np.vstack([slope, slope[:2] @ self._season])
        self._steps += 1
        self._mean += (1 - MOMENTUM) * (slope - self._mean)
        self._square += (1 - MEMORY) * (slope * slope - self._square)
        direction = self._mean / (np.sqrt(self._square / (1 - MEMORY**self._steps)) + 1e-12)
        # A price that is far off, as after a trip, is pushed one way only, and speeds up.
        is_steady = (np.abs(direction) > STEADY) & (slope * self._mean > 0)
        self._speed_up = np.where(
            is_steady, np.minimum(self._speed_up * SPEED_UP, MOST_SPEED_UP), 1
        )
        size = self._first_step * (LAST_STEP / self._first_step) ** done
        change = np.minimum(size * self._speed_up, LARGEST_STEP) * direction
        change[:2] += change[-2:]
        rows = self.rows + (np.abs(self.rows) + self._least) * change[:-2]
        self.rows = np.minimum(np.maximum(rows, self._lowest), self._highest)
