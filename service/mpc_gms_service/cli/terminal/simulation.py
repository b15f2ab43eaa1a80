"""What happened in a simulation, as a page of the terminal."""

from itertools import groupby

from rich.console import Console

from mpc_gms.charts.scales import count, figure, percent, signed
from mpc_gms.model.plant import Plant
from mpc_gms.studies.results import Comparison, Simulation
from mpc_gms_service.cli.terminal import report

MEASURES = {
    "value": "value",
    "unserved_mwh": "unserved energy, MWh",
    "shortfall_mw_weeks": "shortfall, MW-weeks",
    "moves": "moves",
    "broken_rules": "broken rules",
    "maintenance_weeks": "weeks of maintenance",
}
_MOST_CAUSES = 10


def print_simulation(console: Console, plant: Plant, simulation: Simulation) -> None:
    report.print_charts(console, plant, simulation, simulation.forced_outages)
    report.heading(console, "What happened")
    console.print(_story(simulation))
    report.print_lines(console, _moves(simulation), _MOST_CAUSES)
    report.print_figures(console, simulation)
    if simulation.comparison:
        _print_comparison(console, simulation.comparison)
    report.print_verdict(console, simulation)


def headlines(simulation: Simulation) -> dict[str, str]:
    """The figures that head a simulation's HTML page."""
    facts = {"Moves": str(simulation.moves), "Forced outages": str(len(simulation.forced_outages))}
    if simulation.comparison:
        facts["Against the open loop"] = signed(simulation.comparison.difference.value)
    return facts


def _story(simulation: Simulation) -> str:
    derates = sum(bool(outage.derate_mw) for outage in simulation.forced_outages)
    return (
        f"Disturbances: {', '.join(simulation.disturbances) or 'none'} (seed {simulation.seed}).\n"
        f"In {count(len(simulation.weeks), 'week')}: "
        f"{count(len(simulation.outages), 'planned outage')}, "
        f"{count(len(simulation.forced_outages) - derates, 'forced outage')}, "
        f"{count(derates, 'derate')}, {count(len(simulation.overruns), 'overrun')} "
        f"and {count(simulation.moves, 'move')}."
    )


def _moves(simulation: Simulation) -> list[str]:
    return [
        ", ".join(f"{move.task} {move.before} to {move.after}" for move in moves) + f": {cause}"
        for cause, moves in groupby(simulation.changes, key=lambda move: move.cause)
    ]


def _print_comparison(console: Console, comparison: Comparison) -> None:
    report.heading(console, "Against the open loop, which keeps its first plan")
    closed, held, difference = comparison.closed_loop, comparison.open_loop, comparison.difference
    table = report.figures_table("", "closed loop", "open loop", "difference")
    for name, words in MEASURES.items():
        figures = (figure(getattr(totals, name)) for totals in (closed, held))
        table.add_row(words, *figures, signed(getattr(difference, name)))
    console.print(table)
    if share := round(difference.value / (abs(held.value) or 1), 9):
        verdict = "better" if share < 0 else "worse"
        console.print(f"In this world the closed loop did {verdict}, by {percent(abs(share))}.")
    else:
        console.print("In this world the two did equally well.")
    if difference.maintenance_weeks:
        console.print("They did unequal amounts of work in these weeks, which sways the value.")
