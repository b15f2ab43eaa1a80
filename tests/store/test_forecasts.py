import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.store.forecasts import without_spent_weeks
from tests.store.plants import FIRST

VALUES = st.none() | st.floats(0, 1000)
# A few week numbers over several years, so that they collide.
OFFSETS = st.builds(lambda years, weeks: 52 * years + weeks, st.integers(-7, 1), st.integers(-2, 1))


@pytest.mark.long
@given(st.dictionaries(OFFSETS, st.tuples(VALUES, VALUES), min_size=10))
def test_dropping_spent_weeks_changes_no_value_from_now_on(given_rows):
    rows = (
        ForecastRow(week=FIRST + offset, peak_mw=peak, wind_mw=wind)
        for offset, (peak, wind) in given_rows.items()
    )
    whole = Forecast(rows=tuple(rows))
    kept = without_spent_weeks(whole, FIRST)
    for column in ("peak_mw", "wind_mw"):
        before, after = whole.series(column), kept.series(column)
        assert all(before.at(week) == after.at(week) for week in FIRST.through(FIRST + 320))
