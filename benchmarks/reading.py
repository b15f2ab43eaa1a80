"""How long a forecast takes to read, how that grows, and how soon an excess is refused."""

import argparse
import io
import json
import math
import time
import zipfile
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import xlsxwriter

from mpc_gms.files.forecast_file import read_forecast
from mpc_gms.files.formats.table import MOST_ROWS
from mpc_gms.model.base import InputError

ROWS_IN_A_YEAR = 365 * 288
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
    count = parser.parse_args().rows
    large = samples(10 * count)
    seconds_to_read(iso_csv(samples(2016)))  # so that no timing includes the imports
    print(f"| 5-minute data as | {count:,} rows, s | Ten times the rows, s | Ratio |")
    print("|---|--:|--:|--:|")
    for name, write in FORMS.items():
        small = write(large[:count])
        once = sorted(seconds_to_read(small) for _ in range(3))[1]
        tenfold = seconds_to_read(write(large))
        print(f"| {name} | {once:.2f} | {tenfold:.2f} | {tenfold / once:.1f} |", flush=True)
    print("\n| Past the limits | Refused in, s |\n|---|--:|")
    for name, make in EXCESSES.items():
        print(f"| {name} | {seconds_to_refuse(make()):.2f} |")


if __name__ == "__main__":
    main()
