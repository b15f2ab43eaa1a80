"""`mpc-gms cases`."""

import typer

from mpc_gms_service.cli.answers import print_json
from mpc_gms_service.cli.options import AsJson

app = typer.Typer()


@app.command(rich_help_panel="Planning")
def cases(as_json: AsJson = False) -> None:
    """List the bundled test systems. Any of their names can stand for PLANT."""
    from mpc_gms.files.bundled import bundled_cases
    from mpc_gms.files.dispatch_file import bundled_dispatch_cases
    from mpc_gms.files.plant_file import load_plant
    from mpc_gms_service.cli.terminal.report import figures_table, open_console

    paths = bundled_cases()
    plants = {name: load_plant(path) for name, path in paths.items()}
    listed = [
        {
            "name": name,
            "objective": plant.objective,
            "units": len(plant.units),
            "tasks": len(plant.maintenance),
            "capacity_mw": round(sum(unit.max_mw for unit in plant.units), 6),
            "path": str(paths[name]),
        }
        for name, plant in plants.items()
    ]
    if as_json:
        print_json(listed)
        return
    table = figures_table("case", "objective", "units", "tasks", "MW")
    for case in listed:
        counts = (f"{case[key]:,.0f}" for key in ("units", "tasks", "capacity_mw"))
        table.add_row(str(case["name"]), str(case["objective"]), *counts)
    console = open_console()
    console.print(table)
    console.print(f"\nFor `mpc-gms dispatch`: {', '.join(bundled_dispatch_cases())}.")
    folder = next(iter(paths.values())).parent
    console.print(f"Each file names its source, in {folder}", soft_wrap=True)
