"""`mpc-gms dispatch`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from mpc_gms_service.cli import options

app = typer.Typer()


@app.command(rich_help_panel="Planning")
def dispatch(
    name: Annotated[
        str,
        typer.Argument(
            metavar="CASE", help="A dispatch case's file, or ed6, ed19, ded10 or nigeria49-day."
        ),
    ],
    load: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of load_mw and wind_mw, one row an hour."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(help="The decimal mark of that table, if it leaves it open."),
    ] = None,
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="swarm, which is exact where it can be; or mpso, de or ga."
        ),
    ] = "swarm",
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    as_json: options.AsJson = False,
) -> None:
    """Share an hourly load among running units at the least cost."""
    from mpc_gms.control import hourly
    from mpc_gms.files.dispatch_file import load_dispatch_case
    from mpc_gms.solver.search import Search
    from mpc_gms_service.cli import outputs
    from mpc_gms_service.cli.progress import showing_progress

    case = load_dispatch_case(name, load, decimal)
    with showing_progress() as progress:
        search = Search(
            seed=seed,
            solver=solver,
            time_limit=time_limit,
            stop=progress.stop,
            on_progress=progress.on_search,
        )
        result = hourly.dispatch(case, search)
    if as_json:
        outputs.print_json(result)
    else:
        from mpc_gms_service.cli.terminal.dispatch import print_dispatch

        print_dispatch(result)
    raise typer.Exit(outputs.RULES_BROKEN if result.violations else 0)
