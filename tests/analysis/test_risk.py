from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest

from mpc_gms.analysis import risk
from mpc_gms.analysis.risk import weekly_risk, with_risk
from mpc_gms.model.plan import PlannedWeek
from mpc_gms.model.weeks import Week


def enumerated(capacity_mw, rates, peak_mw):
    """One week, with capacities as exact fractions."""
    chances = {Fraction(0): 1.0}
    for size, rate in zip(capacity_mw, rates, strict=True):
        after, size = defaultdict(float), Fraction(str(size))
        for total, chance in chances.items():
            after[total] += chance * rate
            after[total + size] += chance * (1 - rate)
        chances = after
    peak = Fraction(str(peak_mw))
    short = [(float(peak - total), chance) for total, chance in chances.items() if total < peak]
    return sum(chance for _, chance in short), sum(mw * chance for mw, chance in short)


def random_fleet(seed, units, weeks, decimals, largest_mw=20):
    random = np.random.default_rng(seed)
    sizes = random.uniform(1, largest_mw, (units, 1))
    capacity = (sizes * random.choice([0, 0.6, 1], (units, weeks), p=[0.1, 0.1, 0.8])).round(
        decimals
    )
    peaks = (capacity.sum(axis=0) * random.uniform(0.7, 1.02, weeks)).round(decimals)
    return capacity, random.choice([0, 0.02, 0.1, 0.1, 0.3], units), peaks


@pytest.mark.parametrize(("units", "decimals"), [(1, 0), (6, 5), (22, 0), (22, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_risk_equals_enumeration(seed, units, decimals):
    capacity, rates, peaks = random_fleet(seed, units, 5, decimals)
    found = weekly_risk(capacity, rates, peaks)
    expected = np.array([enumerated(capacity[:, t], rates, peaks[t]) for t in range(5)])
    assert found.rounded_to_mw is None
    assert found.lolp == pytest.approx(expected[:, 0], rel=1e-9, abs=1e-25)
    assert found.expected_shortfall_mw == pytest.approx(expected[:, 1], rel=1e-9, abs=1e-25)


def test_capacity_equal_to_the_peak_is_not_short():
    assert weekly_risk([[0.1], [0.7]], [0.5, 0], [0.8]).lolp == [0.5]


def test_without_failures_a_week_is_short_or_it_is_not():
    found = weekly_risk([[100, 0, 0], [50, 50, 0]], [0, 0], [150, 80, -5])
    assert found.lolp.tolist() == [0, 1, 0]
    assert found.expected_shortfall_mw.tolist() == [0, 30, 0]


def test_a_rounded_grid_is_stated_and_close_to_the_exact_one(monkeypatch):
    capacity, rates, peaks = random_fleet(0, 120, 4, 2, largest_mw=200)
    peaks = 0.86 * capacity.sum(axis=0)
    exact = weekly_risk(capacity, rates, peaks)
    monkeypatch.setattr(risk, "MOST_EXACT_WORK", 0)
    rounded = weekly_risk(capacity, rates, peaks)
    assert (exact.rounded_to_mw, rounded.rounded_to_mw) == (None, 0.5)
    assert rounded.lolp == pytest.approx(exact.lolp, rel=2e-3)
    assert rounded.expected_shortfall_mw == pytest.approx(exact.expected_shortfall_mw, rel=2e-3)


def test_totals_and_indices_follow_the_weeks():
    first = Week.of(2027, 1)
    weeks = [
        PlannedWeek(week=first, net_peak_mw=100, available_mw=150, maintenance_mw=50),
        PlannedWeek(week=first + 1, net_peak_mw=250, available_mw=200),
    ]
    rated, totals = with_risk(weeks, [[150, 150], [0, 50]], [0.1, 0])
    assert [(week.reserve_index, week.supply_index) for week in rated] == [(0.5, 1), (None, 0.8)]
    assert (totals.reserve_index, totals.supply_index) == (0.5, 0.8)
    assert totals.loss_of_load_weeks == pytest.approx(1.1)
    assert totals.expected_shortfall_mw_weeks == pytest.approx(10 + 50 + 15)
