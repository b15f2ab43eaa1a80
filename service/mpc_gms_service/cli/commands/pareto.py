"""`mpc-gms pareto`."""

from typing import Annotated

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli import options
from mpc_gms_service.cli import planning_options as planning

app = typer.Typer()


@app.command(rich_help_panel="Studies")
def pareto(
    name: Annotated[
        str,
        typer.Argument(
            metavar="CASE", help="A plant, for a year's plan; or a dispatch case, for its hours."
        ),
    ],
    unavailability: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SHARES",
            help="Wind unavailabilities, with commas between: a front for each. "
            "Else 0.8,0.6,0.4,0.2.",
        ),
    ] = None,
    points: Annotated[
        int, typer.Option(metavar="N", min=2, max=101, help="The most points on each front.")
    ] = 11,
    start: options.Start = None,
    seed: options.Seed = 0,
    effort: planning.Effort = 1,
    html: planning.HtmlFile = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what less CO2 would cost: the front of cost against emissions."""
    from mpc_gms.files.dispatch_file import find_dispatch_case, is_dispatch_case, load_dispatch_case
    from mpc_gms.files.plant_file import load_plant
    from mpc_gms.model.hourly import DispatchCase
    from mpc_gms.model.plant import Plant
    from mpc_gms.solver.search import Search
    from mpc_gms.studies import pareto as study
    from mpc_gms_service.cli import inputs, outputs
    from mpc_gms_service.cli.progress import showing_progress
    from mpc_gms_service.cli.terminal.pareto import pareto_page, print_pareto

    shares = [_share(text) for given in unavailability or () for text in given.split(",")]
    case: Plant | DispatchCase
    if is_dispatch_case(name):
        name = str(find_dispatch_case(name))
        case, week = load_dispatch_case(name), None
    else:
        case = load_plant(name)
        week = inputs.first_week(start, case)
    if html:
        outputs.require_writable(html, name, ())
    with showing_progress() as progress:
        search = Search(
            seed=seed, effort=effort, stop=progress.stop, on_progress=progress.on_search
        )
        result = study.pareto(case, week, shares, points, search)
    if as_json:
        outputs.print_json(result)
    else:
        print_pareto(result)
    if html:
        outputs.write_page(html, pareto_page(result))
    broken = any(point.violations for front in result.fronts for point in front.points)
    raise typer.Exit(outputs.RULES_BROKEN if broken else 0)


def _share(text: str) -> float:
    try:
        if 0 <= (share := float(text)) <= 1:
            return share
    except ValueError:
        pass
    raise InputError(f"--unavailability: {text!r} is no share from 0 to 1; write 20 % as 0.2")
