"""Axes with round ticks, and numbers as people read them."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, floor, log10


@dataclass(frozen=True)
class Scale:
    """An axis of values, with round ticks."""

    ticks: tuple[float, ...]

    @classmethod
    def holding(cls, values: Iterable[float], steps: int = 4) -> "Scale":
        given = list(values) or [0]
        low, high = min(given), max(given)
        if high - low <= max(1e-9 * abs(high), 1e-100):
            low, high = min(low, 0), max(high, 0) if abs(high) > 1e-100 else 1
        least = (high - low) / steps
        decade = 10.0 ** floor(log10(least))
        step = next(decade * k for k in (1, 2, 5, 10, 20) if decade * k >= least)
        return cls(tuple(step * k for k in range(floor(low / step), ceil(high / step) + 1)))

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])

    def label(self, tick: float) -> str:
        largest = max(-self.ticks[0], self.ticks[-1])
        for size, suffix in ((1e9, " bn"), (1e6, " M")):
            if largest >= size and tick:
                return f"{tick / size:,.10g}{suffix}"
        return f"{tick:,.10g}"


def figure(value: float) -> str:
    """Whole from 100 up, and three significant digits below."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) >= 5e-7 else "0"


def signed(value: float) -> str:
    """A figure with its plus or minus sign."""
    text = figure(value)
    return f"+{text}" if value > 0 and text != "0" else text


def percent(share: float) -> str:
    """A share as a percentage, to three digits."""
    return "<0.001 %" if 0 < share < 1e-5 else f"{100 * share:.3g} %"


def count(number: int, noun: str) -> str:
    """`1 outage` or `3 outages`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
