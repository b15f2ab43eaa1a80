"""`init`, `import` and `schema`: the ways to a plant file."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

app = typer.Typer()


@app.command(rich_help_panel="Files")
def init(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where to write. It is made if need be.")
    ] = Path(),
) -> None:
    """Write a commented starter plant and its tables. No file is replaced."""
    from mpc_gms.files.starter import write_starter

    written = write_starter(folder)
    print(*written, sep="\n")
    print(f"Plan it with: mpc-gms plan {shlex.quote(str(written[0]))}", file=sys.stderr)


@app.command("import", rich_help_panel="Files")
def import_plant(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="RTS-GMLC's gen.csv, a pglib-uc or MATPOWER case, or a PyPSA network's folder.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write this new file, not standard output."
        ),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The plant's name; else the file's.")] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(help="A table's decimal mark, if it is in doubt."),
    ] = None,
) -> None:
    """Make a plant file from another tool's, and list what had to be assumed."""
    from mpc_gms.files.importers.conversion import convert
    from mpc_gms.files.new_files import write_new

    hours_file = f"{output.stem}-hours.csv" if output else None
    conversion = convert(file, name, decimal, hours_file)
    if output and hours_file:
        hours = {output.parent / hours_file: conversion.hours} if conversion.hours else {}
        write_new({output: conversion.text.encode(), **hours})
    else:
        sys.stdout.buffer.write(conversion.text.encode())
    print(f"{conversion.summary}. Assumed:", *conversion.assumptions, sep="\n- ", file=sys.stderr)


@app.command(rich_help_panel="Files")
def schema() -> None:
    """Print the plant file's JSON Schema, for editors."""
    from mpc_gms.files.fleet.schema import plant_schema_text

    print(plant_schema_text(), end="")
