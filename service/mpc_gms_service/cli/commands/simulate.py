"""`mpc-gms simulate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from mpc_gms_service.cli import options
from mpc_gms_service.cli import planning_options as planning

if TYPE_CHECKING:
    from mpc_gms.studies.loop import OnWeek
    from mpc_gms.studies.results import Simulation
    from mpc_gms.studies.world import World

app = typer.Typer()


@app.command(rich_help_panel="Planning")
def simulate(
    plant_name: options.PlantName,
    start: options.Start = None,
    weeks: planning.Weeks = None,
    disturb: planning.Disturb = None,
    events: planning.EventsFile = None,
    seed: options.Seed = 0,
    compare: Annotated[
        bool, typer.Option("--compare", help="Also run the open loop, in the same world.")
    ] = False,
    db: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Keep the weeks in this new store: a file or a URL."),
    ] = None,
    schedule: options.ScheduleFile = None,
    forecast: options.ForecastFile = None,
    objective: planning.ObjectiveName = None,
    effort: planning.Effort = 1,
    threads: planning.Threads = None,
    outages: planning.OutageFile = None,
    skip_unknown: planning.SkipUnknown = False,
    date_order: planning.OrderOfDates = None,
    decimal: planning.Decimal = None,
    column_map: planning.Map = None,
    export: planning.Exports = None,
    html: planning.HtmlFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Live through a simulated year, replanning and committing one week at a time."""
    from mpc_gms.studies.script import read_script
    from mpc_gms.studies.world import DEFAULT_DISTURBANCES, News, World
    from mpc_gms_service.cli import inputs, outputs
    from mpc_gms_service.cli.terminal.report import open_console
    from mpc_gms_service.cli.terminal.simulation import headlines, print_simulation

    maps = inputs.maps_for(column_map, forecast, schedule, outages)
    plant = inputs.read_plant(plant_name, forecast, objective, date_order, decimal, maps.forecast)
    first = inputs.first_week(start, plant)
    plant = inputs.scheduled(plant, schedule, first, date_order, decimal, maps.schedule)
    known = inputs.read_known_outages(
        outages, plant, skip_unknown, date_order, decimal, maps.outages
    )
    script = [News(week=first, outages=known), *(read_script(events, plant) if events else ())]
    kinds = DEFAULT_DISTURBANCES if disturb is None else disturb
    world = World(plant, first, weeks, disturb=kinds, seed=seed, script=script)
    files = outputs.Files(export or (), html, plant_name, (schedule, forecast, outages, events))
    result = _run(world, db, compare, effort, threads)
    if as_json:
        outputs.print_json(result)
    else:
        print_simulation(open_console(), plant, result)
    files.write(plant, result, result.forced_outages, "Simulated weeks", headlines(result))
    outputs.exit_with_verdict(result)


def _run(
    world: World, db: str | None, compare: bool, effort: float, threads: int | None
) -> Simulation:
    from mpc_gms.solver.search import Search
    from mpc_gms.store.errors import Stopped
    from mpc_gms.studies.simulation import run_simulation, with_open_loop
    from mpc_gms_service.cli.progress import showing_progress

    with showing_progress() as progress:

        def showing(loop: str) -> OnWeek:
            return lambda week: progress.show(
                f"{loop}, {week}", (week - world.start) / len(world.weeks)
            )

        search = Search(
            seed=world.seed,
            effort=effort,
            threads=threads,
            stop=progress.stop,
            on_progress=progress.on_compiling,
        )
        try:
            result = run_simulation(world, search, db=db, on_week=showing("closed loop"))
        except Stopped:
            raise KeyboardInterrupt from None
        return with_open_loop(result, world, search, showing("open loop")) if compare else result
