"""Outages by unit over the weeks; a large fleet in groups of units."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil

from rich.console import Console
from rich.text import Text

from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plan import Outage
from mpc_gms_service.cli.terminal.axis import Axis, drawable

MOST_ROWS = 80
_GROUPED_ROWS = 25
# From least to most important: a column that covers several weeks shows the last that applies.
_MARKS = (
    ("in service", " ", " ", ""),
    ("window", "·", ".", "dim"),
    ("forced derate", "~", "~", "yellow"),
    ("forced outage", "x", "x", "red"),
    ("derated for work", "▄", "=", "cyan"),
    ("maintenance", "█", "#", "cyan"),
)
_WINDOW, _FORCED_DERATE, _FORCED, _DERATED, _OUT = range(1, len(_MARKS))


def print_gantt(
    console: Console,
    axis: Axis,
    units: Sequence[str],
    outages: Sequence[Outage],
    forced: Sequence[ForcedOutage],
) -> None:
    marks = _marks_by_unit(axis, outages, forced)
    shown = [unit for unit in units if unit in marks]
    if not shown:
        console.print("No outages in these weeks.")
        return
    console.print(axis.ruler())
    draw = _print_units if len(shown) <= MOST_ROWS else _print_groups
    legend = draw(console, axis, {unit: marks[unit] for unit in shown})
    if axis.weeks_a_column > 1:
        legend.append(f"  (a column is {axis.weeks_a_column} weeks)", "dim")
    console.print(legend)


def _marks_by_unit(
    axis: Axis, outages: Sequence[Outage], forced: Sequence[ForcedOutage]
) -> dict[str, list[int]]:
    spans = [(o.unit, o.start, o.end, _DERATED if o.derate_mw else _OUT) for o in outages]
    spans += [(o.unit, *o.window, _WINDOW) for o in outages if o.window]
    spans += [(o.unit, o.start, o.end, _FORCED_DERATE if o.derate_mw else _FORCED) for o in forced]
    first, count = axis.weeks[0], len(axis.weeks)
    marks: dict[str, list[int]] = defaultdict(lambda: [0] * count)
    for unit, start, end, mark in spans:
        for index in range(max(start - first, 0), min(end - first + 1, count)):
            marks[unit][index] = max(marks[unit][index], mark)
    return marks


def _print_units(console: Console, axis: Axis, marks: dict[str, list[int]]) -> Text:
    looks = [(drawable(console, fine, plain), style) for _, fine, plain, style in _MARKS]
    used: set[int] = set()
    for unit, weekly in marks.items():
        cells = [max(weekly[index] for index in column) for column in axis.columns]
        used.update(cells)
        console.print(axis.row(unit, [looks[mark] for mark in cells]))
    keys = [Text.assemble(looks[n], (f" {_MARKS[n][0]}", "dim")) for n in sorted(used - {0})]
    return Text("  ").join(reversed(keys))


def _print_groups(console: Console, axis: Axis, marks: dict[str, list[int]]) -> Text:
    units, size = list(marks), ceil(len(marks) / _GROUPED_ROWS)
    for first in range(0, len(units), size):
        group = [marks[unit] for unit in units[first : first + size]]
        out = [sum(mark > _WINDOW for mark in week) for week in zip(*group, strict=True)]
        counts = [max(out[index] for index in column) for column in axis.columns]
        cells = [(str(n) if n < 10 else "+", "cyan") if n else (".", "dim") for n in counts]
        console.print(axis.row(units[first], cells))
    return Text(
        f"Units out (+ is 10 or more) in each group of {size}, named after its first. "
        "--json and --export list every outage.",
        "dim",
    )
