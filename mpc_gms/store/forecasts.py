"""Keeping the forecast in force: all that has arrived, less what can never be asked for again."""

from mpc_gms.model.forecast import COLUMNS, Forecast, ForecastRow
from mpc_gms.model.weeks import Week

_HOURS = {"peak_mw": "hourly_load_mw", "mean_mw": "hourly_load_mw", "wind_mw": "hourly_wind_mw"}


def without_spent_weeks(forecast: Forecast, week: Week | None) -> Forecast:
    """A past value matters only as a stand-in for its week of a later year, and the latest wins."""
    if week is None:
        return forecast
    past = {
        row.week: row for row in forecast.rows if isinstance(row.week, Week) and row.week < week
    }
    latest = {
        (when.number, column): when
        for when in sorted(past)
        for column in COLUMNS
        if getattr(past[when], column) is not None
    }
    spent = past.keys() - set(latest.values())
    return Forecast(rows=tuple(row for row in forecast.rows if row.week not in spent))


def yielding_to_edit(forecast: Forecast, old: Forecast, new: Forecast) -> Forecast:
    """Drop the values that an edit of the plant's own forecast gives anew: those are newer."""
    before = {row.week: row for row in old.rows}
    edited = {
        (row.week, column)
        for row in new.rows
        for column in COLUMNS
        if getattr(row, column) not in (None, getattr(before.get(row.week), column, None))
    }

    def kept(row: ForecastRow) -> ForecastRow:
        gone = [name for name in COLUMNS if (row.week, name) in edited]
        return row.model_copy(
            update=dict.fromkeys([*gone, *(_HOURS[n] for n in gone if n in _HOURS)])
        )

    return Forecast(rows=tuple(map(kept, forecast.rows)))
