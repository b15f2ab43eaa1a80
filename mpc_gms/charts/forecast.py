"""A new forecast drawn over the one in force."""

from markupsafe import Markup

from mpc_gms.charts.rendering import templates
from mpc_gms.charts.scales import Scale
from mpc_gms.charts.time_axis import TimeAxis
from mpc_gms.model.forecast import Column, Forecast
from mpc_gms.model.weeks import Week

_TITLES: dict[Column, str] = {
    "peak_mw": "Peak demand, MW",
    "mean_mw": "Mean demand, MW",
    "wind_mw": "Wind, MW",
    "price_per_mwh": "Price for a MWh",
}


def forecast_charts(old: Forecast, sent: Forecast, first: Week, last: Week) -> list[Markup]:
    """One for each column that was sent, over the weeks of the plan."""
    axis, new = TimeAxis(first, last), old.updated(sent)
    charts = []
    for column, title in _TITLES.items():
        if not sent.series(column):
            continue
        curves = [[one.series(column).at(week) for week in axis.weeks] for one in (old, new)]
        scale = Scale.holding(value for curve in curves for value in curve if value is not None)
        chart = templates().get_template("forecast_chart.html")
        paths = [_steps(curve, scale) for curve in curves]
        readings = zip(axis.weeks, *curves, strict=True)
        charts.append(
            Markup(
                chart.render(title=title, axis=axis, scale=scale, paths=paths, readings=readings)
            )
        )
    return charts


def _steps(curve: list[float | None], scale: Scale) -> str:
    """In weeks across and percent down."""
    path, joined = "", False
    for x, value in enumerate(curve):
        if value is not None:
            y = round(100 * (1 - scale.share(value)), 2)
            path += f"V{y}h1" if joined else f"M{x} {y}h1"
        joined = value is not None
    return path
