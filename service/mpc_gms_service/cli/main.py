"""The `mpc-gms` command."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from mpc_gms.model.base import InputError
from mpc_gms_service.cli import commands
from mpc_gms_service.cli.pipes import outlast_closed_pipes

BAD_INPUT = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for name in commands.IN_ORDER:
    app.add_typer(import_module(f"{commands.__name__}.{name}").app)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("mpc-gms"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Keep a power fleet's maintenance plan alive.

    Exit status: 0 done, 1 a plan with violations, 2 bad input.
    """


def main() -> None:
    # Nothing here gains from BLAS threads, and starting them delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    outlast_closed_pipes()
    try:
        app(prog_name="mpc-gms")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
