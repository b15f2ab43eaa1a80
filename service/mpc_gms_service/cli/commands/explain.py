"""`mpc-gms explain`."""

from typing import Annotated

import typer

from mpc_gms_service.cli import options
from mpc_gms_service.cli import planning_options as planning

app = typer.Typer()


@app.command(rich_help_panel="Planning")
def explain(
    plant_name: options.PlantName,
    task: Annotated[
        str | None, typer.Argument(metavar="[TASK]", help="The task whose start to explain.")
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(help="The year in which its window opens, if the plan has the task twice."),
    ] = None,
    start: options.Start = None,
    schedule: options.ScheduleFile = None,
    forecast: options.ForecastFile = None,
    objective: planning.ObjectiveName = None,
    seed: options.Seed = 0,
    effort: planning.Effort = 1,
    outages: planning.OutageFile = None,
    skip_unknown: planning.SkipUnknown = False,
    date_order: planning.OrderOfDates = None,
    decimal: planning.Decimal = None,
    column_map: planning.Map = None,
    as_json: options.AsJson = False,
) -> None:
    """Why this week? For each other start of a task, the extra cost or the rule that forbids it.

    Without TASK: for each week, what one more MW out, or one more person in the crew, is worth.
    """
    from mpc_gms.control.explain import starts as reasons
    from mpc_gms.control.explain.baseline import Baseline
    from mpc_gms.control.explain.marginal_values import marginal_values
    from mpc_gms.control.planning import planned_once
    from mpc_gms.model.state import State
    from mpc_gms.solver.search import Search
    from mpc_gms_service.cli import inputs, outputs
    from mpc_gms_service.cli.progress import ProgressDisplay
    from mpc_gms_service.cli.terminal.explanations import print_explanation

    maps = inputs.maps_for(column_map, forecast, schedule, outages)
    plant = inputs.read_plant(plant_name, forecast, objective, date_order, decimal, maps.forecast)
    week = inputs.first_week(start, plant)
    plant = inputs.scheduled(plant, schedule, week, date_order, decimal, maps.schedule)
    forced = inputs.read_known_outages(
        outages, plant, skip_unknown, date_order, decimal, maps.outages
    )
    if task is not None:
        jobs = [row.task for row in plant.schedule.bookings] if plant.schedule else []
        reasons.require_task(task, {*jobs, *(work.id for work in plant.maintenance)})
    search = Search(seed=seed, effort=effort, on_progress=ProgressDisplay().on_compiling)
    state = planned_once(State(plant=plant, forced_outages=forced), week, search)
    baseline = Baseline(state, search)
    answer = marginal_values(baseline) if task is None else reasons.explain(baseline, task, year)
    if as_json:
        outputs.print_json(answer)
    else:
        print_explanation(baseline.plan, answer)
    outputs.exit_with_verdict(baseline.plan)
