"""Reading plants and outage lists: ten times the size should take about ten times as long."""

import csv
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from mpc_gms.files.outage_list import read_outages
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant

Reading = Callable[[], object]


def _rows(units: int) -> dict[str, list[dict[str, object]]]:
    names = [f"G{number}" for number in range(units)]
    unit = {"max_mw": 300, "min_mw": 120.5, "marginal_cost": 31.25, "start_cost": 40000}
    task = {"weeks": 3, "window": [10, 44], "crew": [10, 10, 5]}
    return {
        "units": [{"id": name, **unit} for name in names],
        "maintenance": [{"unit": name, **task} for name in names],
    }


def in_yaml(folder: Path, units: int) -> Reading:
    lists = (
        f"{key}:\n" + "".join(f"- {row}\n" for row in rows) for key, rows in _rows(units).items()
    )
    (folder / "plant.yaml").write_text("name: large\n" + "".join(lists))
    return partial(load_plant, folder / "plant.yaml")


def in_tables(folder: Path, units: int) -> Reading:
    for key, rows in _rows(units).items():
        with (folder / f"{key}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    (folder / "plant.yaml").write_text("{name: a, units: units.csv, maintenance: maintenance.csv}")
    return partial(load_plant, folder / "plant.yaml")


def outage_list(_: Path, rows: int) -> Reading:
    first = datetime.fromisoformat("2027-01-04")
    lines = (f"G{n % 10},{first + timedelta(minutes=n // 10 * 30)},{n % 97}" for n in range(rows))
    data = "\n".join(["unit,time,mw", *lines]).encode()
    plant = Plant.model_validate({"name": "small", **_rows(10)})
    return partial(read_outages, data, "outages.csv", plant)


def alias_bomb(folder: Path, levels: int) -> Reading:
    lines = [f"a{level + 1}: &a{level + 1} [{f'*a{level},' * 9}]" for level in range(levels)]
    (folder / "plant.yaml").write_text("\n".join(["a0: &a0 x", *lines]))

    def refuse() -> None:
        with suppress(InputError):
            load_plant(folder / "plant.yaml")

    return refuse


def _seconds(read: Reading) -> float:
    times = []
    for _ in range(3):
        began = time.process_time()
        read()
        times.append(time.process_time() - began)
    return min(times)


def main(units: int = 1000) -> None:
    cases = (
        ("Plant in YAML", "units", in_yaml, units),
        ("Plant in CSV tables", "units", in_tables, units),
        ("Outage list by half hour", "rows", outage_list, 20 * units),
        ("Alias bomb, refused", "levels", alias_bomb, 10),
    )
    print("| File | Size | CPU s | Ten times the size, CPU s | Ratio |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, what, prepare, size in cases:
            small, large = (_seconds(prepare(Path(folder), n)) for n in (size, 10 * size))
            print(f"| {name} | {size:,} {what} | {small:.4f} | {large:.4f} | {large / small:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
