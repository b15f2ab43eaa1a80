"""A plan as a page of the terminal: charts, figures, notes and broken rules."""

import sys
from collections.abc import Sequence
from io import TextIOWrapper

from rich.columns import Columns
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mpc_gms.charts.scales import figure, percent
from mpc_gms.model.days import describe_days, is_whole_weeks
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.objective import TRAITS
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import describe_weeks
from mpc_gms_service.cli.terminal.axis import Axis
from mpc_gms_service.cli.terminal.gantt import MOST_ROWS, print_gantt
from mpc_gms_service.cli.terminal.reserve import print_reserve

_MOST_LINES = 30
_LEAST_LABEL_WIDTH = 9
_PRICED_BY = {"unserved_energy": " a MWh", "reserve_shortfall": " a MW and hour"}


def open_console(*, stderr: bool = False) -> Console:
    """Nothing printed on it is read as markup, so a unit may be named `[red]`."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may hold letters that it lacks
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_plan(console: Console, plant: Plant, plan: Plan, forced: Sequence[ForcedOutage]) -> None:
    print_charts(console, plant, plan, forced)
    _print_outages(console, plan)
    print_figures(console, plan)
    print_verdict(console, plan)


def print_charts(
    console: Console, plant: Plant, plan: Plan, forced: Sequence[ForcedOutage]
) -> None:
    weeks = [week.week for week in plan.weeks]
    units = [unit.id for unit in plant.equipment]
    axis = Axis(weeks, max(_LEAST_LABEL_WIDTH, *map(len, units)), console.width)
    span = f"  {describe_weeks(weeks)}, objective {plan.objective}"
    console.print(Text.assemble((plan.plant, "bold"), span))
    heading(console, "Outages")
    print_gantt(console, axis, units, plan.outages, forced)
    heading(console, "Reserve")
    print_reserve(console, axis, plan.weeks)


def print_figures(console: Console, plan: Plan) -> None:
    unit = value_unit(plan)
    heading(console, f"Value, {unit}" if unit else "Value")
    table = figures_table("", "")
    for part, amount in plan.costs.items():
        if round(amount, 2):
            table.add_row(part.replace("_", " ").replace("co2", "CO2"), figure(amount))
    table.add_row("total", figure(plan.value), style="bold")
    if plan.profit is not None:
        table.add_row("profit", figure(plan.profit), style="bold")
    if plan.lower_bound is not None:
        table.add_row("lower bound", figure(plan.lower_bound))
    if plan.gap is not None:
        table.add_row("proven gap", percent(plan.gap))
    console.print(table)
    if plan.co2_t:
        console.print(f"CO2: {figure(plan.co2_t)} t.")
    if stranding := [week for week in plan.weeks if week.stranded_mw]:
        worst_mw = max(week.stranded_mw for week in stranding)
        console.print(
            f"Stranded by the network: up to {figure(worst_mw)} MW, "
            f"in {describe_weeks([week.week for week in stranding])}."
        )
    if (risk := plan.risk).eue_mwh is not None:
        console.print(
            f"Risk over every hour: {figure(risk.eue_mwh)} MWh unserved expected, in "
            f"{risk.lolh:.3g} hours; the peak is lost on {risk.lole_days:.3g} days."
        )
    elif plan.risk.loss_of_load_weeks:
        console.print(
            f"Risk: {plan.risk.loss_of_load_weeks:.3g} weeks of lost load expected, "
            f"and {figure(plan.risk.expected_shortfall_mw_weeks)} MW-weeks of shortfall."
        )


def print_verdict(console: Console, plan: Plan) -> None:
    """Last on the page, where it stays in sight."""
    if notes := _notes(plan):
        heading(console, "Notes")
        print_lines(console, notes)
    if not plan.violations:
        console.print("\nEvery rule is kept.", style="green")
        return
    heading(console, f"Broken rules: {len(plan.violations)}", "bold red")
    print_lines(console, [violation.message for violation in plan.violations])


def _print_outages(console: Console, plan: Plan) -> None:
    if not 0 < len(plan.outages) <= 2 * MOST_ROWS:
        return
    heading(console, "Schedule")
    entries = []
    width = max(Text(outage.task).cell_len for outage in plan.outages)
    for outage in sorted(plan.outages, key=lambda outage: outage.first_day):
        task = Text(outage.task)
        task.truncate(min(width, console.width // 2), overflow="ellipsis", pad=True)
        same_year = outage.end.year == outage.start.year
        end = f"W{outage.end.number:02d}" if same_year else outage.end
        span, days = f"{outage.start} to {end}", (outage.first_day, outage.last_day)
        if outage.approved or not is_whole_weeks(*days):
            span = describe_days(*days) + f" {outage.standing.replace('_', ' ')}" * outage.approved
        entries.append(Text.assemble(task, f" {span}"))
    console.print(Columns(entries, padding=(0, 3), column_first=True))


def _notes(plan: Plan) -> list[str]:
    notes = [f"The last plan was carried forward: {plan.fallback}"] if plan.fallback else []
    notes += plan.notes
    if plan.filled_weeks:
        notes.append(f"No dated forecast, so filled in: {describe_weeks(list(plan.filled_weeks))}.")
    traits = TRAITS[plan.objective]
    derived = [
        f"{name} {figure(getattr(plan.terms, name))}{_PRICED_BY.get(name, '')}"
        for name in plan.terms.derived
        if name not in _PRICED_BY
        or traits.commits_output
        or (traits.is_hourly and name == "unserved_energy")
    ]
    if derived:
        notes.append(f"Derived from the fleet, as the plant file gives none: {'; '.join(derived)}.")
    return notes


def value_unit(plan: Plan) -> str:
    return (TRAITS[plan.objective].measure or plan.currency or "").replace("²", " squared")


def heading(console: Console, words: str, style: str = "bold") -> None:
    console.print(f"\n{words}", style=style)


def figures_table(*headers: str) -> Table:
    """Names on the left, then columns of figures, which fold rather than lose digits."""
    table = Table(box=None, pad_edge=False, show_header=any(headers), header_style="dim")
    for place, header in enumerate(headers):
        table.add_column(header, justify="right" if place else "left", overflow="fold")
    return table


def print_lines(console: Console, lines: Sequence[str], most: int = _MOST_LINES) -> None:
    for line in lines[:most]:
        console.print(f"- {line}", soft_wrap=True)
    if len(lines) > most:
        console.print(f"and {len(lines) - most} more; --json lists them all.", style="dim")
