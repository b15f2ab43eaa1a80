"""Catching a forecast in the wrong unit by comparing it with the fleet."""

from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant

# Wide enough for a fleet that is short in every week, or that has far more than it needs.
LARGEST_SHARE, SMALLEST_SHARE = 5, 0.01


def check_fleet_size(
    forecast: Forecast, plant: Plant, source: str, mend: str = "state it with --unit"
) -> None:
    """Refuse a forecast that is far too large or too small for the fleet."""
    fleet_mw = sum(unit.max_mw for unit in plant.units)
    if not fleet_mw:
        return
    for row in forecast.rows:
        for column in ("peak_mw", "mean_mw", "wind_mw"):
            value = getattr(row, column) or 0
            if value > LARGEST_SHARE * fleet_mw:
                size, likely = f"{value / fleet_mw:,.0f} times", "kW or MWh"
            elif column == "peak_mw" and 0 < value < SMALLEST_SHARE * fleet_mw:
                size, likely = f"only {100 * value / fleet_mw:.2g}% of", "GW"
            else:
                continue
            raise InputError(
                f"{source}, week {row.week}: {column} {value:,.10g} is {size} the fleet's "
                f"{fleet_mw:,.10g} MW, so the unit is probably wrong ({likely}?); "
                f"{mend}, or check that the file is this plant's",
                field="unit",
            )
