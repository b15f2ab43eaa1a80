from random import Random

import pytest

from mpc_gms.studies.intervals import mean_interval, t_quantile


@pytest.mark.parametrize(
    ("freedom", "tabled"),
    [(1, 12.706), (2, 4.303), (3, 3.182), (10, 2.228), (29, 2.045), (999, 1.962)],
)
def test_quantiles_match_the_tables(freedom, tabled):
    assert t_quantile(freedom) == pytest.approx(tabled, abs=0.001)


def test_nineteen_intervals_in_twenty_hold_the_true_mean():
    draw = Random(0)
    intervals = [mean_interval([draw.gauss(7, 2) for _ in range(5)]) for _ in range(2000)]
    assert sum(one.low < 7 < one.high for one in intervals) / 2000 == pytest.approx(0.95, abs=0.015)
