"""The one reader of forecasts, for the command line, plant files, the inbox and the API."""

from dataclasses import dataclass

from mpc_gms.files.series.fleet_size import check_fleet_size
from mpc_gms.files.series.options import ForecastOptions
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


def read_forecast(
    data: bytes, source: str, options: ForecastOptions | None = None, *, plant: Plant | None = None
) -> ForecastReading:
    """Turn a file's content into weeks. `source` names the file in messages.

    With a plant, times that state their offset fall into the weeks of its time zone, and a
    forecast far from the size of its fleet is refused.
    """
    options = options or ForecastOptions()
    for table in read_tables(data, source, sheet=options.sheet):
        if (header := weekly_header(table)) is not None:
            forecast, notes = read_weekly(table, header, options)
            if plant:
                check_fleet_size(forecast, plant, source)
            return ForecastReading(forecast, tuple(notes))
    raise InputError(f"{source} has no header such as week,peak_mw; add one")
