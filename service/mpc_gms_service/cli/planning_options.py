"""Arguments that `plan`, `check`, `explain`, `simulate` and `study` share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from mpc_gms.model.objective import Objective

_SEARCH, _INPUTS, _OUTPUTS, _WORLD = "Search", "Inputs", "Outputs", "Simulated world"

ObjectiveName = Annotated[
    Objective | None,
    typer.Option(help="In place of the plant file's objective."),
]
Effort = Annotated[
    float,
    typer.Option(
        metavar="X",
        min=0.01,
        max=10_000,
        help="The work budget, as a multiple of the default.",
        rich_help_panel=_SEARCH,
    ),
]
Threads = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        min=1,
        max=1024,
        help="One for each core, unless given. The result is the same.",
        rich_help_panel=_SEARCH,
    ),
]
OutageFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="A list of known outages and derates.", rich_help_panel=_INPUTS
    ),
]
SkipUnknown = Annotated[
    bool,
    typer.Option(
        "--skip-unknown",
        help="Skip listed outages of units that the plant lacks.",
        rich_help_panel=_INPUTS,
    ),
]
OrderOfDates = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    typer.Option(help="How the files write dates, if they leave it open.", rich_help_panel=_INPUTS),
]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    typer.Option(help="The files' decimal mark, if they leave it open.", rich_help_panel=_INPUTS),
]
Map = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="FIELD=HEADER",
        help="The column that gives a field, in each file that has it; repeatable.",
        rich_help_panel=_INPUTS,
    ),
]
Exports = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Also write a .csv, .xlsx or .ics; repeatable.",
        rich_help_panel=_OUTPUTS,
    ),
]
HtmlFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Also write the charts as one page.", rich_help_panel=_OUTPUTS
    ),
]
Weeks = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="How many weeks to live through; else the plant's horizon.",
        rich_help_panel=_WORLD,
    ),
]
Disturb = Annotated[
    str | None,
    typer.Option(
        metavar="KINDS",
        help="none, all, or some of demand, wind, outages, overruns, repairs, weather and "
        "ekpenyong2012, "
        "with commas between. The first three, unless given.",
        rich_help_panel=_WORLD,
    ),
]
EventsFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Scripted outages, overrides and forecasts.", rich_help_panel=_WORLD
    ),
]
