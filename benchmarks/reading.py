"""How long a file takes to read, how that grows, its memory, and how soon an excess is refused."""

import argparse
import io
import json
import math
import multiprocessing
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import xlsxwriter

from mpc_gms.files.forecast_file import ForecastOptions, read_forecast
from mpc_gms.files.formats.table import MOST_ROWS
from mpc_gms.files.outage_list import read_outages
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant

ROWS_IN_A_YEAR = 365 * 288
MEGABYTES = 64
UNITS = 200
ROWS_IN_A_SHEET = 1_048_576
Samples = list[tuple[datetime, float]]


def samples(count: int) -> Samples:
    first = datetime(2018, 1, 1, tzinfo=UTC)
    return [
        (first + timedelta(minutes=5 * n), round(30_000 + 9_000 * math.sin(n / 46), 2))
        for n in range(count)
    ]


def iso_csv(rows: Samples) -> bytes:
    return "\n".join(["time,load_mw", *(f"{at.isoformat()},{mw}" for at, mw in rows)]).encode()


def regional_csv(rows: Samples) -> bytes:
    marks = str.maketrans(",.", ".,")
    lines = (
        f"{at:%d.%m.%Y %H:%M} - {at + timedelta(minutes=5):%d.%m.%Y %H:%M};"
        + f"{mw / 12:,.2f}".translate(marks)
        for at, mw in rows
    )
    return "\r\n".join(["Zeit;Netzlast [MWh]", *lines]).encode("utf-16")


def json_records(rows: Samples) -> bytes:
    return json.dumps({"data": [{"time": at.isoformat(), "mw": mw} for at, mw in rows]}).encode()


def workbook(rows: Samples) -> bytes:
    file = io.BytesIO()
    settings = {"default_date_format": "yyyy-mm-dd hh:mm", "remove_timezone": True}
    with xlsxwriter.Workbook(file, {**settings, "constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("Time", "MW"), *rows[: ROWS_IN_A_SHEET - 1]]):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def far_corner() -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("CA1000000", 1)
    return file.getvalue()


def zip_bomb() -> bytes:
    file = io.BytesIO(workbook([]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 100_000_000)
    return file.getvalue()


FORMS: dict[str, Callable[[Samples], bytes]] = {
    "CSV, ISO times with offsets": iso_csv,
    "CSV, UTF-16, ranges, decimal commas, MWh": regional_csv,
    "JSON records": json_records,
    "xlsx": workbook,
}
EXCESSES: dict[str, Callable[[], bytes]] = {
    "CSV with one row too many": lambda: b"2027-02-08 00:00,1\n" * (MOST_ROWS + 1),
    "xlsx with a cell at CA1000000": far_corner,
    "xlsx that unpacks a thousandfold": zip_bomb,
}


def _times(minutes: int) -> Iterator[tuple[int, datetime]]:
    first = datetime(2010, 1, 4, tzinfo=UTC)
    return ((n, first + timedelta(minutes=minutes * n)) for n in range(MOST_ROWS - 1))


def narrow_lines() -> Iterator[str]:
    yield "time,load_mw"
    yield from (f"{at.isoformat()},{20_000 + n * 0.007:.3f}" for n, at in _times(5))


def wide_lines() -> Iterator[str]:
    yield "time,load_mw," + ",".join(f"zone {n}" for n in range(150))
    for n, at in _times(60):
        yield f"{at:%Y-%m-%d %H:%M},{900 + n % 97}," + ",".join(str(n * z % 89) for z in range(150))


def zone_lines() -> Iterator[str]:
    yield "start,end,zone,load_mw"
    for n, at in _times(15):
        span = f"{at:%Y-%m-%d %H:%M},{at + timedelta(minutes=15):%Y-%m-%d %H:%M}"
        yield from (f"{span},Z{zone},{100 * zone + n % 997 / 10}" for zone in range(1, 9))


def interval_lines() -> Iterator[str]:
    yield "Trading Interval,Facility Code,Outage Type,Outage (MW)"
    for n, at in _times(30):
        own = ((unit + n // 300) % UNITS for unit in range(40))
        yield from (f"{at:%Y-%m-%d %H:%M},UNIT_{unit},Planned,{20 + unit}.500" for unit in own)


def read_series(data: bytes, **options: str) -> None:
    read_forecast(data, "sample", ForecastOptions.model_validate(options))


def read_list(data: bytes) -> None:
    units = [{"id": f"UNIT_{n}", "max_mw": 400} for n in range(UNITS)]
    read_outages(data, "sample", Plant.model_validate({"name": "fleet", "units": units}))


LARGE: dict[str, tuple[Callable[[], Iterator[str]], Callable[[bytes], None]]] = {
    "A time and a load": (narrow_lines, read_series),
    "152 columns": (wide_lines, partial(read_series, column="load_mw")),
    "A row for each zone and time": (zone_lines, partial(read_series, where="zone=*")),
    "Outages, a row for each interval": (interval_lines, read_list),
}


def _read_alone(name: str, path: Path) -> tuple[float, float]:
    """Processor seconds, and the process's peak in MB as Linux counts it."""
    began = time.process_time()
    LARGE[name][1](path.read_bytes())
    status = Path("/proc/self/status").read_text()
    return time.process_time() - began, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def cost_of(name: str, megabytes: float) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path, size = Path(folder, "sample.csv"), 0
        with path.open("w") as file:
            for line in LARGE[name][0]():
                if (size := size + file.write(f"{line}\n")) >= megabytes * 1e6:
                    break
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(_read_alone, (name, path))


def print_memory() -> None:
    print(f"| CSV of {MEGABYTES} MB | Peak, MB | Processor, s | A tenth of it, s | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for name in LARGE:
        (tenth, _), (whole, peak) = cost_of(name, MEGABYTES / 10), cost_of(name, MEGABYTES)
        print(
            f"| {name} | {peak:.0f} | {whole:.1f} | {tenth:.2f} | {whole / tenth:.1f} |", flush=True
        )


def seconds_to_read(data: bytes) -> float:
    began = time.perf_counter()
    read_forecast(data, "sample")
    return time.perf_counter() - began


def seconds_to_refuse(data: bytes) -> float:
    began = time.perf_counter()
    try:
        read_forecast(data, "sample")
    except InputError as error:
        if "limit" in str(error):
            return time.perf_counter() - began
    raise SystemExit("a file past the limits was not refused as such")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=ROWS_IN_A_YEAR, help="in the smaller file")
    parser.add_argument("--memory", action="store_true", help="only the table of memory")
    given = parser.parse_args()
    print_memory()
    if given.memory:
        return
    count = given.rows
    large = samples(10 * count)
    seconds_to_read(iso_csv(samples(2016)))  # so that no timing includes the imports
    print(f"\n| 5-minute data as | {count:,} rows, s | Ten times the rows, s | Ratio |")
    print("|---|--:|--:|--:|")
    for name, write in FORMS.items():
        small = write(large[:count])
        # As long in all as the large read, so that both meet as much of the machine's drift.
        once = sum(seconds_to_read(small) for _ in range(10)) / 10
        tenfold = seconds_to_read(write(large))
        print(f"| {name} | {once:.2f} | {tenfold:.2f} | {tenfold / once:.1f} |", flush=True)
    print("\n| Past the limits | Refused in, s |\n|---|--:|")
    for name, make in EXCESSES.items():
        print(f"| {name} | {seconds_to_refuse(make()):.2f} |")


if __name__ == "__main__":
    main()
