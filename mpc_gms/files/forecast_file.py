"""The one reader of forecasts, for the command line, plant files, the inbox and the API."""

from dataclasses import dataclass

from mpc_gms.files.series.fleet_size import check_fleet_size
from mpc_gms.files.series.options import ForecastOptions, with_map
from mpc_gms.files.series.profile import as_profile, scaled
from mpc_gms.files.series.weekly import forecast_csv, read_weekly, weekly_header
from mpc_gms.files.tables import read_tables
from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant

__all__ = ["ForecastOptions", "ForecastReading", "forecast_csv", "read_forecast"]


@dataclass(frozen=True)
class ForecastReading:
    """A forecast, and notes for the user on how the file was read and what was left out."""

    forecast: Forecast
    notes: tuple[str, ...]
    summary: str


def read_forecast(
    data: bytes, source: str, options: ForecastOptions | None = None, *, plant: Plant | None = None
) -> ForecastReading:
    """Turn a file's content into weeks. `source` names the file in messages.

    With a plant, times that state their offset fall into the weeks of its time zone, and a
    forecast far from the size of its fleet is refused.
    """
    options = options or ForecastOptions()
    tables = read_tables(data, source, sheet=options.sheet)
    for table in tables:
        if (header := weekly_header(table, options)) is not None:
            forecast, notes = read_weekly(table, *header, options)
            break
    else:
        # Every command reads our own small table at start-up, and need not wait for numpy.
        from mpc_gms.files.series.export import read_export
        from mpc_gms.files.series.location import locate_series

        options = with_map(options)
        timezone = plant.timezone if plant else None
        series = locate_series(tables, options, timezone)
        hourly = bool(plant and plant.hours) and not options.profile
        forecast = read_export(series, options, timezone, hourly=hourly)
        table, notes = series.grid.table, series.notes
    if options.profile:
        forecast = as_profile(forecast, notes)
    if options.growth_percent:
        forecast = _grown(forecast, options.growth_percent, source)
        notes.append(f"demand changed by {options.growth_percent:+g}%")
    if plant and not options.force:
        check_fleet_size(forecast, plant, source)
    first, last = forecast.rows[0].week, forecast.rows[-1].week
    summary = f"read {table.name} as {table.form}: weeks {first} to {last}"
    return ForecastReading(forecast, tuple(notes), summary)


def _grown(forecast: Forecast, percent: float, source: str) -> Forecast:
    if not forecast.series("peak_mw") and not forecast.series("mean_mw"):
        message = f"{source} gives no demand, and only demand grows; leave out --growth-percent"
        raise InputError(message, field="growth_percent")
    return scaled(forecast, 1 + percent / 100, "peak_mw", "mean_mw")
