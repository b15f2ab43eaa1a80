"""Explanations as tables in the terminal."""

from rich.console import Console

from mpc_gms.charts.scales import figure, signed
from mpc_gms.control.explain.marginal_values import MarginalValues
from mpc_gms.control.explain.starts import Explanation, runs_of
from mpc_gms.model.days import describe_days, is_whole_weeks
from mpc_gms.model.plan import Plan
from mpc_gms_service.cli.terminal.report import (
    figures_table,
    heading,
    open_console,
    print_lines,
    value_unit,
)

_ESTIMATED = "These are estimates from the plan's weekly prices."


def print_explanation(plan: Plan, answer: Explanation | MarginalValues) -> None:
    console, unit = open_console(), value_unit(plan)
    if isinstance(answer, Explanation):
        _print_starts(console, answer, unit)
    else:
        _print_marginal_values(console, answer, unit)
    if plan.violations:
        heading(console, f"Rules that the plan itself breaks: {len(plan.violations)}", "bold red")
        print_lines(console, [violation.message for violation in plan.violations])


def _print_starts(console: Console, explanation: Explanation, unit: str) -> None:
    outage = explanation.outage
    days = outage.first_day, outage.last_day
    exactly = "" if is_whole_weeks(*days) else f" ({describe_days(*days)})"
    console.print(f"{outage.task}: {outage.start} to {outage.end}{exactly}", style="bold")
    console.print(explanation.summary, end="\n\n")
    table = figures_table("start", f"extra {unit}".strip())
    table.add_column(overflow="fold")
    for first, last, one in runs_of(explanation.alternatives):
        weeks = f"{first}" if first == last else f"{first} to {last}"
        if one.chosen:
            table.add_row(weeks, "planned", style="bold")
        elif one.extra_value is None:
            table.add_row(weeks, "forbidden", "; ".join(v.message for v in one.violations))
        else:
            short = one.extra_shortfall_mw_weeks
            remark = f"reserve shortfall {signed(short)} MW-weeks" if short else ""
            table.add_row(weeks, signed(one.extra_value), remark)
    console.print(table)
    console.print("\nEvery other outage stays where it is.", style="dim")
    if explanation.method == "priced":
        console.print(_ESTIMATED, style="dim")


def _print_marginal_values(console: Console, worth: MarginalValues, unit: str) -> None:
    console.print("What each week is worth" + f", in {unit}" * bool(unit), style="bold")
    table = figures_table("week", "a MW out adds", "crew", "a person saves")
    for week in worth.weeks:
        crew, saves = figure(week.crew), "no limit"
        if week.crew_limit is not None:
            crew += f" of {figure(week.crew_limit)}"
            saves = "short" if week.person_saves is None else figure(week.person_saves)
        table.add_row(str(week.week), figure(week.mw_out_adds), crew, saves)
    console.print(table)
    if worth.mw_method == "priced":
        console.print(_ESTIMATED, style="dim")
    elif worth.crew_method == "priced":
        console.print(_ESTIMATED.replace("These", "The crew's figures"), style="dim")
    console.print("\nName a task after the plant to see why it starts when it does.", style="dim")
