"""The plot of how near each solver is to the best plan, over time."""

from math import ceil
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.runs import Trace

COLUMNS = 3
# Below this gap, in per cent, the scale is linear, so that the best plan itself can be shown.
LEAST_GAP = 1e-4
STYLES = {
    "swarm": {"color": "#0072b2", "linestyle": "solid", "linewidth": 0.8},
    "HiGHS": {"color": "#d55e00", "linestyle": "dashed", "linewidth": 1.5},
    "CP-SAT": {"color": "#000000", "linestyle": "dotted", "linewidth": 1.5},
}


def write_plot(races: dict[str, dict[str, list[Trace]]], path: Path) -> None:
    """One panel for each plant, with a line for each run of each solver."""
    columns, rows = min(len(races), COLUMNS), ceil(len(races) / COLUMNS)
    figure = Figure(figsize=(3.2 * max(columns, 2), 2.3 * rows + 0.7), layout="constrained")
    first = None
    for place, (name, runs) in enumerate(races.items(), 1):
        axes = figure.add_subplot(rows, columns, place, title=name, sharex=first, sharey=first)
        first = first or axes
        _draw(axes, runs)
    lines = [Line2D([], [], label=solver, **style) for solver, style in STYLES.items()]
    figure.legend(handles=lines, loc="outside upper center", ncols=len(lines), frameon=False)
    figure.supxlabel("seconds", fontsize="medium")
    figure.supylabel("% above the best plan", fontsize="medium")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "convergence"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def _draw(axes: Axes, runs: dict[str, list[Trace]]) -> None:
    best = min(trace.value for traces in runs.values() for trace in traces)
    for solver, traces in runs.items():
        for trace in (trace for trace in traces if trace.points):
            seconds = [when for when, _ in trace.points]
            gaps = [100 * (value - best) / (abs(best) or 1) for _, value in trace.points]
            last = {"marker": "o", "markersize": 3, "markevery": [-1]}
            axes.step(seconds, gaps, where="post", **last, **STYLES[solver])
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=LEAST_GAP)
    axes.set_ylim(-LEAST_GAP / 2, 100)
    axes.set_yticks([0, 0.001, 0.1, 10], ["0", "0.001", "0.1", "10"])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(color="#e5e5e5")
