"""The forecast in force: all forecasts merged, without the past values that no plan needs."""

import json

from sqlmodel import Session, col, select

from mpc_gms.model.forecast import COLUMNS, Forecast, ForecastRow
from mpc_gms.model.weeks import Week
from mpc_gms.store import tables
from mpc_gms.store.documents import read_json

_HOURS = {"peak_mw": "hourly_load_mw", "mean_mw": "hourly_load_mw", "wind_mw": "hourly_wind_mw"}


def without_spent_weeks(forecast: Forecast, week: Week | None) -> Forecast:
    """Drop past weeks, except the latest of each week number, which fills gaps in later years."""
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


def without_edited_values(forecast: Forecast, old: Forecast, new: Forecast) -> Forecast:
    """Drop the values that changed from `old` to `new` in the plant's own forecast: those win."""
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


def withdrawn_forecasts(session: Session, plant: str) -> set[int]:
    row = tables.ForecastWithdrawalRow
    return set(session.exec(select(row.forecast_id).where(row.plant == plant)))


def rebuild_forecast(session: Session, plant: str) -> Forecast:
    """Merge again the forecasts that were not withdrawn, and the edits of the plant's own.

    The audit trail gives their order, since each of them left one entry.
    """
    audit, sent, version = tables.AuditRow, tables.ForecastRow, tables.PlantVersionRow
    kinds = col(audit.action).in_(["forecast.add", "plant.version"])
    trail = select(audit.action).where(audit.plant == plant, kinds).order_by(col(audit.id))
    rows = select(sent.id, sent.forecast).where(sent.plant == plant).order_by(col(sent.id))
    edits = select(version.definition).where(version.plant == plant).order_by(col(version.id))
    arrivals, versions = iter(session.exec(rows).all()), iter(session.exec(edits).all())
    withdrawn, merged, own = withdrawn_forecasts(session, plant), Forecast(), Forecast()
    for action in session.exec(trail).all():
        if action == "plant.version":
            given = json.loads(read_json(session, next(versions)))["forecast"]
            was, own = own, Forecast.model_validate(given)
            merged = without_edited_values(merged, was, own)
        elif (arrival := next(arrivals))[0] not in withdrawn:
            merged = merged.updated(Forecast.model_validate_json(read_json(session, arrival[1])))
    return merged
