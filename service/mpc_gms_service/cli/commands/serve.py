"""`mpc-gms serve`."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mpc_gms_service.cli.options import ScheduleFile
from mpc_gms_service.cli.service_options import PANEL, Db

if TYPE_CHECKING:
    from mpc_gms_service.runner import PlantRunner
    from mpc_gms_service.settings import Settings

app = typer.Typer()


@app.command(rich_help_panel=PANEL)
def serve(
    plants: Annotated[
        list[str], typer.Argument(metavar="PLANT...", help="Plant files, or bundled cases.")
    ],
    db: Db = None,
    host: Annotated[
        str | None,
        typer.Option(metavar="H", help="The address to listen on.", show_default="127.0.0.1"),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The port to listen on; 0 takes a free one.", show_default="8000"
        ),
    ] = None,
    root_path: Annotated[
        str | None,
        typer.Option(metavar="/PATH", help="The path under which a proxy shows the service."),
    ] = None,
    inbox: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Take forecasts and outage lists from here."),
    ] = None,
    schedule: ScheduleFile = None,
    clock: Annotated[
        str | None, typer.Option(metavar="WEEK", help="Run simulated time from this week.")
    ] = None,
    week_seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="The length of a simulated week.", show_default="60"),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The seed of every search.", show_default="0")
    ] = None,
    effort: Annotated[
        float | None,
        typer.Option(metavar="X", help="A multiple of each solve's work.", show_default="1"),
    ] = None,
    solve_timeout: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            help="Give up on a solve after this long, and carry the last plan forward.",
            show_default="600",
        ),
    ] = None,
    log_json: Annotated[bool, typer.Option("--log-json", help="Log lines of JSON.")] = False,
    private_metrics: Annotated[
        bool, typer.Option("--private-metrics", help="Require a token for /metrics.")
    ] = False,
    temporary_token: Annotated[
        bool,
        typer.Option("--temporary-token", help="Print an operator's token for this run alone."),
    ] = False,
) -> None:
    """Keep plants' plans alive, behind the API and the console.

    Each setting may also come from a variable: --week-seconds from MPC_GMS_WEEK_SECONDS.
    """
    from mpc_gms_service.settings import Settings

    settings = Settings.from_flags(
        db=db,
        host=host,
        port=port,
        root_path=root_path,
        inbox=inbox,
        schedule=schedule,
        clock=clock,
        week_seconds=week_seconds,
        seed=seed,
        effort=effort,
        solve_timeout=solve_timeout,
        log_json=log_json or None,
        private_metrics=private_metrics or None,
    )
    run_service(plants, settings, temporary_token=temporary_token)


def run_service(
    plants: list[str],
    settings: "Settings",
    *,
    temporary_token: bool,
    after_step: Callable[["PlantRunner"], None] | None = None,
) -> None:
    """Start the workers, the daemon and the server, and return when a signal stops them."""
    from mpc_gms_service.worker_pool import WorkerPool

    with ExitStack() as stack:
        workers = stack.enter_context(closing(WorkerPool(log_json=settings.log_json)))
        from mpc_gms.store.location import parse_location

        parse_location(settings.db)  # a mistake in it need not wait for the rest
        # These take seconds to load, and the first worker loads its own meanwhile.
        from mpc_gms.store.tokens import Identity, new_secret
        from mpc_gms_service import server
        from mpc_gms_service.daemon import Daemon
        from mpc_gms_service.logs import configure_logs

        configure_logs(as_json=settings.log_json)
        listener = stack.enter_context(server.listen(settings.host, settings.port))
        daemon = Daemon(plants, settings, workers=workers)
        if after_step:
            daemon.on_step.append(
                lambda done: after_step(daemon.plants[done.plant]) if done.step else None
            )
        if temporary_token:
            daemon.admit(secret := new_secret(), Identity("temporary token", "operator"))
            sign_in = f"with this token, which lasts until the service stops: {secret}"
        elif settings.token:
            sign_in = "with the token in MPC_GMS_TOKEN"
        else:
            sign_in = "with a token from `mpc-gms token create NAME --role operator` on this store"
        address = server.address_of(listener)
        welcome = (
            f"Serving {', '.join(daemon.plants)} at {address}\n"
            f"API      {address}/docs\n"
            f"Store    {daemon.database.name} ({'simulated' if settings.clock else 'live'} time)\n"
            f"Sign in  {sign_in}"
        )
        server.serve(daemon, listener, lambda: print(welcome, flush=True))
