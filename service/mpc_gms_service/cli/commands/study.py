"""`mpc-gms study`."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mpc_gms.model.base import LARGEST_NUMBER, InputError
from mpc_gms_service.cli import options
from mpc_gms_service.cli import planning_options as planning

if TYPE_CHECKING:
    from mpc_gms.studies.results import Totals
    from mpc_gms.studies.study import Design, Run

app = typer.Typer()
_WHERE = "Where it runs"


@app.command(rich_help_panel="Studies")
def study(
    plant_name: options.PlantName,
    runs: Annotated[
        int, typer.Option(metavar="N", min=2, max=100_000, help="How many worlds to live through.")
    ] = 20,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The first world's seed; the others count on.")
    ] = 0,
    move_cost: Annotated[
        list[float] | None,
        typer.Option(metavar="X", min=0, help="A move cost in place of the plant's; repeatable."),
    ] = None,
    start: options.Start = None,
    weeks: planning.Weeks = None,
    disturb: planning.Disturb = None,
    events: planning.EventsFile = None,
    forecast: options.ForecastFile = None,
    objective: planning.ObjectiveName = None,
    effort: planning.Effort = 1,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Local processes; else one a core.", rich_help_panel=_WHERE
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=_WHERE),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Keep the runs here, to add more later.", rich_help_panel=_WHERE
        ),
    ] = None,
    html: planning.HtmlFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare the closed loop with the open loop over many simulated years.

    If it is interrupted, the same command goes on from the runs that were done.
    """
    from mpc_gms.studies.script import read_script
    from mpc_gms.studies.simulation import require_forecast
    from mpc_gms.studies.study import Design, list_runs, summarise
    from mpc_gms.studies.world import DEFAULT_DISTURBANCES
    from mpc_gms_service.cli import inputs, outputs
    from mpc_gms_service.cli.terminal.report import open_console
    from mpc_gms_service.cli.terminal.study import print_study, study_page

    if not all(cost <= LARGEST_NUMBER for cost in move_cost or ()):
        raise InputError(f"--move-cost: give numbers from 0 to {LARGEST_NUMBER:g}")
    if workers and scheduler:
        raise InputError("--workers counts local processes; with --scheduler, leave it out")
    plant = inputs.read_plant(plant_name, forecast, objective)
    design = Design(
        plant=plant,
        start=inputs.first_week(start, plant),
        weeks=plant.horizon_weeks if weeks is None else weeks,
        disturb=DEFAULT_DISTURBANCES if disturb is None else disturb,
        script=read_script(events, plant) if events else (),
        effort=effort,
    )
    wanted = list_runs(design, range(seed, seed + runs), move_cost or ())
    require_forecast(design.world(wanted[0]))
    if html:
        outputs.require_writable(html, plant_name, (forecast, events, checkpoint))
    result = summarise(design, _complete(design, wanted, checkpoint, workers, scheduler))
    if as_json:
        outputs.print_json(result)
    else:
        print_study(open_console(), result)
    if html:
        outputs.write_page(html, study_page(result))


def _complete(
    design: Design, wanted: list[Run], path: Path | None, workers: int | None, scheduler: str | None
) -> dict[Run, Totals]:
    from mpc_gms.studies.checkpoint import Checkpoint
    from mpc_gms.studies.workers import run_locally, run_on_cluster
    from mpc_gms_service.cli.progress import ProgressDisplay

    checkpoint = Checkpoint(design, path)
    kept = checkpoint.open()
    done = {run: kept[run] for run in wanted if run in kept}
    if done:
        print(f"Resuming: {len(done)} of {len(wanted)} runs are done.", file=sys.stderr)
    left = [run for run in wanted if run not in done]
    remote = scheduler if left else None
    work = run_on_cluster(design, left, remote) if remote else run_locally(design, left, workers)
    try:
        with closing(work), closing(ProgressDisplay(quiet_seconds=0)) as progress:
            progress.show("starting", len(done) / len(wanted))
            for run, totals in work:
                checkpoint.add(run, totals)
                done[run] = totals
                progress.show(f"{len(done)} of {len(wanted)} runs", len(done) / len(wanted))
    except KeyboardInterrupt:
        stopped = f"Stopped after {len(done)} of {len(wanted)} runs; the same command goes on."
        print(stopped, file=sys.stderr)
        raise
    checkpoint.finish()
    return done
