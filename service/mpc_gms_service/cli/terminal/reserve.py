"""The reserve by week, as bars on the Gantt chart's axis."""

from collections.abc import Sequence
from math import ceil

from rich.console import Console

from mpc_gms.model.plan import PlannedWeek
from mpc_gms_service.cli.terminal.axis import Axis, drawable

_HEIGHT = 4
_NOTICEABLE_MW = 0.001


def print_reserve(console: Console, axis: Axis, weeks: Sequence[PlannedWeek]) -> None:
    """A column that covers several weeks shows the worst of them."""
    columns = [[weeks[index] for index in column] for column in axis.columns]
    reserves = [min(week.reserve_mw for week in column) for column in columns]
    flags = [_flag(column) for column in columns]
    bottom, top = min(0, *reserves), max(0, *reserves)
    letters = drawable(console, " ▁▂▃▄▅▆▇█", " ...:::##")
    steps = len(letters) - 1
    heights = [ceil((mw - bottom) / (top - bottom or 1) * _HEIGHT * steps) for mw in reserves]
    labels = {_HEIGHT - 1: f"{top:,.0f} MW", 0: f"{bottom:,.0f} MW"}
    for level in reversed(range(_HEIGHT)):
        cells = [
            (letters[max(0, min(height - level * steps, steps))], style)
            for height, (_, style) in zip(heights, flags, strict=True)
        ]
        console.print(axis.row(labels.get(level, ""), cells))
    if any(letter != " " for letter, _ in flags):
        console.print(axis.row("short", flags))
    console.print(_summary(weeks))


def _flag(weeks: Sequence[PlannedWeek]) -> tuple[str, str]:
    if any(week.unserved_mw > _NOTICEABLE_MW for week in weeks):
        return "!", "red"
    if any(week.reserve_shortfall_mw > _NOTICEABLE_MW for week in weeks):
        return "-", "yellow"
    return " ", "green"


def _summary(weeks: Sequence[PlannedWeek]) -> str:
    lowest = min(weeks, key=lambda week: week.reserve_mw)
    sentences = [
        f"Lowest: {lowest.reserve_mw:,.0f} MW in {lowest.week}, "
        f"against {lowest.reserve_required_mw:,.0f} MW required."
    ]
    for what, amounts in (
        ("Short of reserve (-)", [week.reserve_shortfall_mw for week in weeks]),
        ("Demand unserved (!)", [week.unserved_mw for week in weeks]),
        ("More output than demand", [week.surplus_mw for week in weeks]),
    ):
        if count := sum(mw > _NOTICEABLE_MW for mw in amounts):
            most = max(amounts)
            sentences.append(f"{what} in {count} of {len(weeks)} weeks, by up to {most:,.1f} MW.")
    return "\n".join(sentences)
