"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

PlantName = Annotated[
    str, typer.Argument(metavar="PLANT", help="A plant file, or the name of a bundled case.")
]
Start = Annotated[
    str | None,
    typer.Option(metavar="WEEK", help="The first week, as 2027-W05 or a date; else this week."),
]
ForecastFile = Annotated[
    Path | None,
    typer.Option("--forecast", metavar="FILE", help="A forecast newer than the plant's own."),
]
ScheduleFile = Annotated[
    Path | None,
    typer.Option(
        "--schedule", metavar="FILE", help="The outages that are done, under way or booked."
    ),
]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", min=0, help="Search for this many seconds, not for a work budget."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
