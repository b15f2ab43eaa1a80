"""`mpc-gms backup` and `mpc-gms replay`. Both are safe while the service runs."""

from typing import Annotated

import typer

from mpc_gms_service.cli.answers import say
from mpc_gms_service.cli.service_options import PANEL, Db, ServedPlant, open_store

app = typer.Typer()
DIFFERS = 1


@app.command(rich_help_panel=PANEL)
def backup(
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="A new SQLite file, or an empty database's URL.")
    ],
    db: Db = None,
) -> None:
    """Copy the whole store as it is at one moment. The copy is a store: serve it to restore."""
    from mpc_gms.store.backup import back_up

    with open_store(db, only_reading=True) as database:
        say(f"Copied {back_up(database, target):,} rows from {database.name}.")


@app.command(rich_help_panel=PANEL)
def replay(
    week: Annotated[str, typer.Argument(metavar="WEEK", help="A committed week, as 2027-W05.")],
    plant: ServedPlant = None,
    db: Db = None,
) -> None:
    """Solve a week's plans again from their stored inputs. Exit status 1 if one differs."""
    from mpc_gms.model.weeks import Week
    from mpc_gms.store import replay as replays
    from mpc_gms.store.commit import release
    from mpc_gms.store.versions import choose_plant

    when, differs = Week.parse(week), False
    with open_store(db, only_reading=True) as database:
        for again in replays.replay(database, choose_plant(database, plant), when):
            inputs, stored = again.inputs, again.stored
            plan = f"Plan {again.plan_id} of {stored.plant}, made in {inputs.week}"
            plan += ", carried forward" if stored.fallback else f" with seed {inputs.seed}"
            if again.rescored:
                say(f"{plan}: confirmed by the checker, value {stored.value:,.2f}")
                say("  an earlier release made it, and this one would plan otherwise")
                continue
            if not again.differences:
                say(f"{plan}: identical, value {stored.value:,.2f}")
                continue
            differs = True
            say(f"{plan}: differs in {', '.join(again.differences)}")
            say(f"  value {stored.value:,.2f} then, and {again.replayed.value:,.2f} now")
            if inputs.release != release():
                say(f"  release {inputs.release} made it, and this is {release()}")
            if inputs.time_limit is not None:
                say("  its search had a time limit, so the work done depended on the machine")
    if differs:
        raise typer.Exit(DIFFERS)
