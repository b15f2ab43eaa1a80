from datetime import UTC, date, datetime

import pytest

from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import profile_at
from mpc_gms.model.weeks import Week, describe_weeks, span_holds, span_in_year

W = Week.parse


def test_week_53_exists_only_in_long_years():
    assert W("2026-W52") + 1 == W("2026-W53")
    assert W("2027-W52") + 1 == W("2028-W01")
    with pytest.raises(InputError, match="2027 has weeks 1 to 52"):
        W("2027-W53")


def test_a_date_means_the_week_that_holds_it():
    assert W("2027-01-03") == W(date(2026, 12, 28)) == W("2026-W53")


def test_the_week_turns_at_the_plants_midnight():
    moment = datetime(2027, 1, 3, 22, 30, tzinfo=UTC)
    assert Week.at(moment, "UTC") == W("2026-W53")
    assert Week.at(moment, "Africa/Johannesburg") == W("2027-W01")


def test_a_wrapping_span_closes_in_the_next_year():
    assert span_in_year((44, 10), 2026) == (W("2026-W44"), W("2027-W10"))
    held = [w for w in W("2027-W01").through(W("2027-W52")) if span_holds((44, 10), w)]
    assert describe_weeks(held) == "2027-W01 to 2027-W10, 2027-W44 to 2027-W52"


def test_a_dated_span_holds_once():
    span = W("2027-W03"), W("2027-W04")
    held = [w for w in W("2026-W01").through(W("2028-W52")) if span_holds(span, w)]
    assert held == list(span)


def test_a_dated_value_wins_then_the_profile_then_the_nearest_year():
    rows = [("2027-W01", 1), (1, 2), (52, 3), ("2025-W02", 4), ("2028-W02", 5)]
    peak = Forecast(rows=[{"week": w, "peak_mw": mw} for w, mw in rows]).series("peak_mw")
    weeks = "2027-W01", "2028-W01", "2026-W53", "2027-W02", "2027-W03"
    assert [peak.at(W(week)) for week in weeks] == [1, 2, 3, 5, None]


def test_a_profile_entry_holds_until_the_next():
    assert [profile_at({10: 5, 40: 8}, Week.of(2027, n)) for n in (1, 10, 39, 40)] == [8, 5, 5, 8]
