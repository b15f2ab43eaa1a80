"""An hourly dispatch as a page of the terminal."""

from rich.console import Console
from rich.text import Text

from mpc_gms.charts.scales import count, percent
from mpc_gms.model.hourly import Dispatch
from mpc_gms_service.cli.terminal.report import figures_table, heading, open_console, print_lines

_LONGEST_LABEL = 20
_SYSTEM_ROWS = {
    "wind": "wind_mw",
    "losses": "loss_mw",
    "unserved": "unserved_mw",
    "surplus": "surplus_mw",
    "load": "load_mw",
    "reserve": "reserve_mw",
}


def print_dispatch(dispatch: Dispatch) -> None:
    console = open_console()
    summary = f"  {count(len(dispatch.hours), 'hour')}, solver {dispatch.solver}"
    console.print(Text.assemble((dispatch.case, "bold"), summary))
    _print_outputs(console, dispatch)
    heading(console, f"Value, {dispatch.currency}" if dispatch.currency else "Value")
    table = figures_table("", "")
    for part, amount in dispatch.costs.items():
        table.add_row(part.replace("_", " ").replace("co2", "CO2"), f"{amount:,.2f}")
    table.add_row("total", f"{dispatch.value:,.2f}", style="bold")
    if dispatch.lower_bound is not None and dispatch.value:
        gap = percent((dispatch.value - dispatch.lower_bound) / abs(dispatch.value))
        table.add_row("proven gap", "none" if dispatch.optimal else gap)
    console.print(table)
    if dispatch.co2_t:
        console.print(f"CO2: {dispatch.co2_t:,.2f} t.")
    if dispatch.violations:
        heading(console, f"Broken rules: {len(dispatch.violations)}", "bold red")
        print_lines(console, [violation.message for violation in dispatch.violations])
    else:
        console.print("\nThe load is met in every hour.", style="green")


def _print_outputs(console: Console, dispatch: Dispatch) -> None:
    """A row for each unit, in blocks of as many hours as fit the width."""
    hours = dispatch.hours
    rows = [(unit, [hour.output_mw[unit] for hour in hours], "") for unit in hours[0].output_mw]
    for label, field in _SYSTEM_ROWS.items():
        if any(values := [getattr(hour, field) for hour in hours]):
            rows.append((label, values, "bold"))
    label_width = min(max(len(label) for label, _, _ in rows), _LONGEST_LABEL)
    width = max(len(f"{mw:,.1f}") for _, values, _ in rows for mw in values) + 2
    block = max((console.width - label_width) // width, 1)
    heading(console, "Output, MW")
    for first in range(0, len(hours), block):
        table = figures_table("hour", *(str(hour.hour) for hour in hours[first : first + block]))
        table.columns[0].max_width = label_width
        for label, values, style in rows:
            table.add_row(
                label, *(f"{mw:,.1f}" for mw in values[first : first + block]), style=style
            )
        console.print(*([""] if first else []), table)
