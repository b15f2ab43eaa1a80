"""`mpc-gms plan` and `mpc-gms check`: one plan, outside the weekly loop."""

import atexit
import gc
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli import options
from mpc_gms_service.cli import planning_options as planning

if TYPE_CHECKING:
    from mpc_gms.model.forced_outage import ForcedOutage
    from mpc_gms.model.plan import Plan
    from mpc_gms.model.plant import Plant

app = typer.Typer()


@app.command(rich_help_panel="Planning")
def plan(
    plant_name: options.PlantName,
    start: options.Start = None,
    schedule: options.ScheduleFile = None,
    forecast: options.ForecastFile = None,
    objective: planning.ObjectiveName = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="swarm, exact, or a published method: penalty-pso, dpso, mdpso, ms-mdpso, ga, "
            "pso-ep, pso-sfla or hsos.",
            rich_help_panel="Search",
        ),
    ] = "swarm",
    effort: planning.Effort = 1,
    threads: planning.Threads = None,
    outages: planning.OutageFile = None,
    skip_unknown: planning.SkipUnknown = False,
    date_order: planning.OrderOfDates = None,
    decimal: planning.Decimal = None,
    column_map: planning.Map = None,
    weeks_to_study: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help="Also name the weeks that most deserve a stability study, with their units out.",
            rich_help_panel="Outputs",
        ),
    ] = None,
    export: planning.Exports = None,
    html: planning.HtmlFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Plan the coming year's maintenance. Ctrl-C gives the best plan so far."""
    _collect_garbage_rarely()
    from mpc_gms_service.cli import inputs, outputs
    from mpc_gms_service.cli.progress import showing_progress

    maps = inputs.maps_for(column_map, forecast, schedule, outages)
    plant = inputs.read_plant(plant_name, forecast, objective, date_order, decimal, maps.forecast)
    week = inputs.first_week(start, plant)
    plant = inputs.scheduled(plant, schedule, week, date_order, decimal, maps.schedule)
    forced = inputs.read_known_outages(
        outages, plant, skip_unknown, date_order, decimal, maps.outages
    )
    files = outputs.Files(export or (), html, plant_name, (schedule, forecast, outages))
    with showing_progress() as progress:
        from mpc_gms.control.planning import first_plan
        from mpc_gms.model.state import State
        from mpc_gms.solver.search import Search

        search = Search(
            seed=seed,
            effort=effort,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            stop=progress.stop,
            on_progress=progress.on_search,
        )
        result = first_plan(State(plant=plant, forced_outages=forced), week, search)
    result = outputs.noting_stop(result, progress.stop)
    if weeks_to_study:
        _show_with_weeks(plant, result, forced, weeks_to_study, as_json)
    else:
        outputs.show_plan(plant, result, forced, as_json)
    files.write(plant, result, forced)
    outputs.exit_with_verdict(result)


@app.command(rich_help_panel="Planning")
def check(
    plant_name: options.PlantName,
    schedule: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="A table with the columns task and start.")
    ],
    start: Annotated[
        str | None,
        typer.Option(
            metavar="WEEK",
            help="The first week; else that of the plan exported, or week 1 of its year.",
        ),
    ] = None,
    forecast: options.ForecastFile = None,
    objective: planning.ObjectiveName = None,
    outages: planning.OutageFile = None,
    skip_unknown: planning.SkipUnknown = False,
    date_order: planning.OrderOfDates = None,
    decimal: planning.Decimal = None,
    column_map: planning.Map = None,
    export: planning.Exports = None,
    html: planning.HtmlFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Score your own schedule, and name each rule that it breaks."""
    _collect_garbage_rarely()
    from mpc_gms.files.fleet.references import TableOptions
    from mpc_gms.files.schedule_file import read_schedule
    from mpc_gms.files.tables import read_bytes
    from mpc_gms_service.cli import inputs, outputs
    from mpc_gms_service.cli.progress import showing_progress

    maps = inputs.maps_for(column_map, forecast, schedule, outages)
    plant = inputs.read_plant(plant_name, forecast, objective, date_order, decimal, maps.forecast)
    week = None if start is None else inputs.first_week(start, plant)
    year = week.year if week else None
    table = TableOptions(date_order=date_order, decimal=decimal, map=maps.schedule)
    own = read_schedule(read_bytes(schedule), str(schedule), plant, table, year=year, by_start=True)
    inputs.print_notes(schedule, own.notes)
    forced = inputs.read_known_outages(
        outages, plant, skip_unknown, date_order, decimal, maps.outages
    )
    files = outputs.Files(export or (), html, plant_name, (schedule, forecast, outages))
    with showing_progress() as progress:
        from mpc_gms.control.checking import score_schedule
        from mpc_gms.model.state import State
        from mpc_gms.solver.search import Search

        search = Search(stop=progress.stop, on_progress=progress.on_search)
        state = State(plant=plant, forced_outages=forced)
        try:
            result = score_schedule(state, own.schedule, week, search)
        except InputError as error:
            source = plant_name if error.field == "forecast" else schedule
            raise InputError(f"{source}: {error}") from None
    result = outputs.noting_stop(result, progress.stop)
    outputs.show_plan(plant, result, forced, as_json)
    files.write(plant, result, forced, title="Checked schedule")
    outputs.exit_with_verdict(result)


def _show_with_weeks(
    plant: "Plant", result: "Plan", forced: "Sequence[ForcedOutage]", count: int, as_json: bool
) -> None:
    from mpc_gms.analysis.transients.weeks import PlanToStudy, weeks_to_study
    from mpc_gms_service.cli import outputs

    weeks = weeks_to_study(plant, result, count, forced)
    outputs.show_plan(plant, PlanToStudy(**dict(result), weeks_to_study=weeks), forced, as_json)
    if not as_json:
        from mpc_gms_service.cli.terminal.stability import print_weeks_to_study

        print_weeks_to_study(weeks)


def _collect_garbage_rarely() -> None:
    """Sweeping what numba loads, as it loads and again at exit, is a tenth of a short run."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
