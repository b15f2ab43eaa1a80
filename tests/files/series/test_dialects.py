"""Random series, written in random dialects, must read back."""

import csv
import io
import json
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpc_gms.model.base import InputError
from tests.files.series.samples import demand, later, moments, read, weeks_of
from tests.files.series.workbooks import xls, xlsx

pytestmark = pytest.mark.long

DATES = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%Y/%m/%d",
    "%Y%m%d",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S%z"]
MARKS = [("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")]
UNITS = {"MW": 1, "kW": 1000, "GW": 0.001, "MWh": 1, "kWh": 1000}
ZONES = ["UTC", "Europe/London", "America/Chicago", "Australia/Sydney", "America/Santiago"]
# The weeks in which those zones change their clocks, and a week 53.
MONDAYS = ["2027-03-08", "2027-03-22", "2027-03-29", "2027-10-25", "2027-11-01", "2026-12-21"]


def time_cells(shape, day, clock, minutes):
    """The time's headers, and its cells for the interval that starts at a moment."""

    def closing(t):
        hours, past = divmod(t.hour * 60 + t.minute + minutes, 60)
        return f"{t:{day}} {hours:02d}:{past:02d}"

    def period(t):
        return round((t.timestamp() - t.replace(hour=0, minute=0).timestamp()) / 60 / minutes) + 1

    stamp = f"{day} {clock}"
    return {
        "stamp": (["Time"], lambda t: [f"{t:{stamp}}"]),
        "apart": (["Date", "Time"], lambda t: [f"{t:{day}}", f"{t:{clock}}"]),
        "range": (["Interval"], lambda t: [f"{t:{stamp}} - {later(t, minutes):{stamp}}"]),
        "both": (["To", "From"], lambda t: [f"{later(t, minutes):{stamp}}", f"{t:{stamp}}"]),
        "closing": (["Time"], lambda t: [closing(t)]),
        "period": (["Date", "Period"], lambda t: [f"{t:{day}}", str(period(t))]),
        "parts": (
            ["Year", "Month", "Day", "Hour", "Minute"],
            lambda t: f"{t:%Y %m %d %H %M}".split(),
        ),
    }[shape]


@st.composite
def files(draw):
    def pick(options):
        return draw(st.sampled_from(list(options)))

    random = draw(st.randoms(use_true_random=True))
    minutes, zone, unit = pick([15, 30, 60, 60]), pick(ZONES), pick(UNITS)
    first = pick([*MONDAYS, str(date(2019, 1, 7) + timedelta(weeks=random.randrange(500)))])
    times = moments(first, minutes=minutes, zone=zone)
    shapes = ["stamp", "apart", "range", "both", "closing", "parts"]
    shape = pick(shapes + ["period"] * (zone != "America/Santiago"))
    names, cells = time_cells(shape, pick(DATES), pick(CLOCKS), minutes)
    values = {t.timestamp(): random.randrange(4_000, 200_000) / 4 for t in times}
    missing = random.sample(sorted(values), pick([0, 5]))
    marker, (thousands, decimal) = pick(["", "-", "N/A", "n/e"]), pick(MARKS)
    factor = UNITS[unit] * (minutes / 60 if unit.endswith("h") else 1)

    def number(t):
        written = f"{values[t.timestamp()] * factor:,.5f}".rstrip("0").rstrip(".")
        marks = {ord(","): thousands, ord("."): decimal}
        return marker if t.timestamp() in missing else written.translate(marks)

    case = pick([str, str.upper, str.lower])
    header = [case(name) for name in (*names, "Région", f"Load ({unit})")]
    rows = [[*map(case, cells(t)), "Zürich, Süd", number(t)] for t in times]
    pick([len, list.reverse, random.shuffle])(rows)
    kept = [t for t in times if t.timestamp() not in missing]
    return written(header, rows, pick), weeks_of(kept, lambda t: values[t.timestamp()])


def written(header, rows, pick):
    form = pick([",", ";", "\t", "|", ",", ";", "json", xlsx, xls])
    if form == "json":
        return json.dumps({"data": [dict(zip(header, row, strict=True)) for row in rows]}).encode()
    title = pick([[], [["Load report"], []], [["Exported", "2027-01-05"], ["Area: all, net"]]])
    footer = pick([[], [[], ["Source: control room"]], [["Total", *[""] * len(header[2:]), "7"]]])
    table = [*title, header, *rows[:9], *pick([[], [[]], [[""] * len(header)]]), *rows[9:], *footer]
    if callable(form):
        return form(Sheet=table)
    text = io.StringIO()
    quoting, ending = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), pick(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=form, quoting=quoting, lineterminator=ending).writerows(table)
    return text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


@settings(max_examples=80)
@given(files())
def test_a_series_reads_back_from_any_dialect(file):
    data, weeks = file
    assert demand(data) == weeks


CELLS = st.sampled_from(
    [
        *("", "-", "0", "1", "24", "25", "53", "2027", "46000", "1e400", "1,5", "-3", "x", '"'),
        *("2027-02-08", "01/02/2027", "2027-W05", "2027-02-08 24:00+14:00", "1900-01-01", "00:00"),
        *("week", "peak_mw", "date", "hour", "period", "year", "month", "day", "minute", "MWh"),
    ]
)


@settings(max_examples=400)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=4), max_size=6))
def test_nonsense_is_read_or_refused_but_never_a_crash(rows):
    try:
        assert read("\n".join(map(";".join, rows))).forecast.rows
    except InputError as error:
        assert str(error).startswith("load.csv")  # noqa: PT017
