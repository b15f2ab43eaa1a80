"""Charts that stand alone: each is a whole SVG document, for a page or a file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from mpc_gms.charts.rendering import templates
from mpc_gms.charts.scales import Scale


class Series(NamedTuple):
    """`intervals` gives each point a low and a high y. A dense line is not `marked`."""

    name: str
    points: Sequence[tuple[float, float]]
    joined: bool = True
    intervals: Sequence[tuple[float, float]] = ()
    marked: bool = True


class Estimate(NamedTuple):
    """A mean with its confidence interval."""

    name: str
    mean: float
    low: float
    high: float


def xy_chart(title: str, series: Sequence[Series], *, x_label: str, y_label: str) -> Markup:
    """Points or lines. Series differ in marker and dashes as well as in colour."""
    points = [point for one in series for point in one.points]
    ends = [end for one in series for interval in one.intervals for end in interval]
    x_scale = Scale.holding((x for x, _ in points), steps=6)
    y_scale = Scale.holding([y for _, y in points] + ends, steps=6)
    chart = templates().get_template("xy_chart.svg")
    return Markup(
        chart.render(
            title=title, series=series, x=x_scale, y=y_scale, x_label=x_label, y_label=y_label
        )
    )


def bar_chart(
    title: str, names: Sequence[str], series: Mapping[str, Sequence[float | None]]
) -> Markup:
    """For each name, a bar from 0 to 1 of each series."""
    chart = templates().get_template("bar_chart.svg")
    return Markup(chart.render(title=title, names=names, series=series))


def interval_chart(title: str, estimates: Sequence[Estimate]) -> Markup:
    """One row for each estimate: its mean as a mark on its interval."""
    scale = Scale.holding(end for one in estimates for end in (one.low, one.mean, one.high))
    chart = templates().get_template("interval_chart.svg")
    return Markup(chart.render(title=title, estimates=estimates, x=scale))
