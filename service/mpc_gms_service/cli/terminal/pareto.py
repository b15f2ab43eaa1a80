"""Fronts of cost against CO2 as a chart and tables, for a terminal or a page."""

import math
from itertools import pairwise
from string import ascii_lowercase

from rich.console import Console
from rich.text import Text

from mpc_gms.charts.scales import figure
from mpc_gms.studies.pareto import Front, Pareto
from mpc_gms_service.cli.terminal.report import figures_table, heading, open_console, print_lines

_CHART_ROWS = 16
_WIDEST_CHART = 72


def print_pareto(pareto: Pareto) -> None:
    console = open_console()
    console.print(Text(_title(pareto), "bold"))
    _print_chart(console, pareto)
    for mark, front in zip(ascii_lowercase, pareto.fronts, strict=False):
        heading(console, f"{mark}  {_name(front)}")
        header, *rows = _rows(pareto, front)
        table = figures_table(*header)
        for row in rows:
            table.add_row(*row)
        console.print(table)
        if note := _note(front):
            print_lines(console, [note])


def pareto_page(pareto: Pareto) -> str:
    from mpc_gms.charts.plots import Series, xy_chart
    from mpc_gms.charts.report import Section, report

    series = [
        Series(_name(front), [(point.co2_t, point.cost) for point in front.points])
        for front in pareto.fronts
    ]
    chart = xy_chart("Cost against CO2", series, x_label="CO2, t", y_label=_cost_label(pareto))
    tables = [Section(_name(f), _note(f), table=_rows(pareto, f)) for f in pareto.fronts]
    return report(_title(pareto), [Section("Fronts", charts=[chart]), *tables])


def _title(pareto: Pareto) -> str:
    return f"{pareto.case}: cost against CO2" + (f", from {pareto.start}" if pareto.start else "")


def _name(front: Front) -> str:
    return f"wind unavailability {front.unavailability:g}"


def _cost_label(pareto: Pareto) -> str:
    return f"cost, {pareto.currency}" if pareto.currency else "cost"


def _note(front: Front) -> str:
    if broken := front.points[0].violations:
        return f"Every point breaks rules ({len(broken)}), such as: {broken[0]}"
    return "The cheapest answer is also the cleanest." if len(front.points) == 1 else ""


def _rows(pareto: Pareto, front: Front) -> list[list[str]]:
    costs = _told_apart([point.cost for point in front.points])
    tonnes = _told_apart([point.co2_t for point in front.points])
    rows = zip(costs, tonnes, front.points, strict=True)
    return [
        ["point", _cost_label(pareto), "CO2, t", "price for a tonne"],
        *([str(n), cost, co2, figure(p.co2_price)] for n, (cost, co2, p) in enumerate(rows, 1)),
    ]


def _told_apart(values: list[float]) -> list[str]:
    """Format the values with enough decimals that no point looks dominated."""
    closest = min((abs(one - other) for one, other in pairwise(values)), default=1)
    decimals = max(math.ceil(-math.log10(closest)), 0 if max(map(abs, values)) >= 1e4 else 2)
    return [f"{value:,.{decimals}f}" for value in values]


def _print_chart(console: Console, pareto: Pareto) -> None:
    points = [point for front in pareto.fronts for point in front.points]
    left, right = min(p.co2_t for p in points), max(p.co2_t for p in points)
    low, high = min(p.cost for p in points), max(p.cost for p in points)
    if left == right or low == high:
        return
    top, bottom = _told_apart([high, low])
    margin = max(len(top), len(bottom))
    width = max(min(console.width - margin - 2, _WIDEST_CHART), 2)
    grid = [[" "] * width for _ in range(_CHART_ROWS)]
    for mark, front in zip(ascii_lowercase, pareto.fronts, strict=False):
        for point in front.points:
            row = round((high - point.cost) / (high - low) * (_CHART_ROWS - 1))
            grid[row][round((point.co2_t - left) / (right - left) * (width - 1))] = mark
    console.print(f"\n{_cost_label(pareto)}", style="dim")
    for label, cells in zip([top, *[""] * (_CHART_ROWS - 2), bottom], grid, strict=True):
        console.print(f"{label:>{margin}} |{''.join(cells)}".rstrip())
    least, most = _told_apart([left, right])
    console.print(f"{'':{margin}} +{'-' * width}")
    console.print(f"{'':{margin}}  {least}{'CO2, t':^{max(width - len(least + most), 8)}}{most}")
