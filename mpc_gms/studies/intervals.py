"""Confidence intervals for the mean of a few runs."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

from mpc_gms.model.base import Frozen

CONFIDENCE = 0.95


class Interval(Frozen):
    """A mean with its 95 % confidence interval, by Student's t."""

    mean: float
    low: float
    high: float


def mean_interval(sample: Sequence[float]) -> Interval:
    """The mean, with its 95 % confidence interval by Student's t."""
    mean = fmean(sample)
    reach = t_quantile(len(sample) - 1) * stdev(sample) / math.sqrt(len(sample))
    return Interval(mean=mean, low=mean - reach, high=mean + reach)


def t_quantile(freedom: int) -> float:
    """The two-sided critical value of Student's t at `CONFIDENCE`, by bisection."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _chance_within(angle, freedom) < CONFIDENCE else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _chance_within(angle: float, freedom: int) -> float:
    """P(|T| < sqrt(freedom) tan(angle)): a finite series in the cosine for whole degrees."""
    odd = freedom % 2
    total, term = 0.0, math.cos(angle) if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return (angle + total) * 2 / math.pi if odd else total
