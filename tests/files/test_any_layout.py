"""A known table, written in random layouts and measures, reads back. Damage is refused cleanly."""

import csv
import io
import random
from datetime import date, timedelta

import pytest

from mpc_gms.files.headers import read_header
from mpc_gms.files.importers.conversion import convert
from mpc_gms.model.base import InputError
from tests.files.outage_samples import days, document, read, zipped
from tests.files.series import samples
from tests.files.test_importers import MATPOWER, PYPSA

POWERS = {"MW": 1, "kW": 1000, "GW": 0.001, "thousand MW": 0.001}


def saved(chance, columns):
    """`columns` are each one's name, measure and cells."""
    chance.shuffle(columns)
    separator, case = chance.choice(",;\t|"), chance.choice([str, str.upper, str.lower])
    form = chance.choice(["{} ({})", "{} [{}]", "{} in {}", "{}_{}"])
    spelling = chance.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%Y/%m/%d"])
    mark = chance.choice(".,") if separator != "," else "."

    def written(cell):
        if isinstance(cell, date):
            return f"{cell:{spelling}}"
        return cell if isinstance(cell, str) else f"{cell:.7f}".replace(".", mark)

    header = [case(form.format(name, unit) if unit else name) for name, unit, _ in columns]
    rows = [header, *zip(*(map(written, cells) for *_, cells in columns), strict=True)]
    rows.insert(chance.randrange(len(rows)), [""] * chance.choice([0, len(header)]))
    rows = [["Fleet report"], []] * chance.randrange(2) + rows
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=chance.choice([csv.QUOTE_ALL, 0])).writerows(rows)
    lines = text.getvalue().splitlines()
    if chance.random() < 0.3:
        lines = ['"' + line.replace('"', '""') + '"' if line else "" for line in lines]
    data = chance.choice(["\n", "\r\n"]).join(lines).encode(chance.choice(["utf-8", "utf-16"]))
    return zipped(data) if chance.random() < 0.2 else data


def measured(chance, name, values, measures):
    unit = chance.choice(list(measures))
    return name, unit, [value * measures[unit] for value in values]


@pytest.mark.parametrize("seed", range(40))
def test_a_fleet_reads_back(load, seed):
    chance = random.Random(seed)
    prices = {"EUR/MWh": 1, "ct/kWh": 0.1, "$/kWh": 0.001}
    units = [
        (chance.choice(["Unit", "Generator ID", "Name"]), None, ["G1", "G2"]),
        measured(chance, chance.choice(["Capacity", "Pmax"]), [200, 200], POWERS),
        measured(chance, "Min output", [50, 90], {**POWERS, "%": 0.5, "p.u.": 0.005}),
        measured(chance, "Marginal cost", [31, 47], prices),
        measured(chance, "Start cost", [4000, 900], {"$": 1, "k€": 0.001, "$/MW": 0.005}),
    ]
    lengths = {"weeks": 1, "days": 7, "hours": 168}
    tasks = [("Unit", None, ["G1", "G2"]), measured(chance, "Duration", [2, 5], lengths)]
    plant = load(saved(chance, units), saved(chance, tasks))
    found = [(u.id, u.max_mw, u.min_mw, u.marginal_cost, u.start_cost) for u in plant.units]
    assert found == [("G1", 200, 50, 31, 4000), ("G2", 200, 90, 47, 900)]
    assert [task.length_days for task in plant.maintenance] == [14, 35]


@pytest.mark.parametrize("seed", range(40))
def test_an_outage_list_reads_back(seed):
    chance, first = random.Random(seed), date(2027, 3, 2)
    starts, measures = [first, first + timedelta(9)], {**POWERS, "%": 1, "p.u.": 0.01}
    amount = chance.choice([("Unavailable capacity", [35, 60]), ("Available capacity", [65, 40])])
    end = ("Until", None, [day + timedelta(2) for day in starts])
    columns = [
        ("Unit", None, ["G1", "G2"]),
        ("From", None, starts),
        chance.choice([end, measured(chance, "Duration", [3, 3], {"days": 1, "h": 24})]),
        measured(chance, *amount, measures),
    ]
    assert days(saved(chance, columns)) == [
        ("G1", "03-02", "03-04", 35),
        ("G2", "03-11", "03-13", 60),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_a_series_reads_back(seed):
    chance, hours = random.Random(seed), samples.moments(days=7)
    columns = [
        ("Date", None, [hour.date() for hour in hours]),
        ("Time", None, [f"{hour:%H:%M}" for hour in hours]),
        measured(chance, "Load", map(samples.load, hours), {**POWERS, "MWh": 1, "GWh": 0.001}),
    ]
    assert samples.demand(saved(chance, columns)) == samples.weeks_of(hours)


def damaged(chance, data):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data)), chance.randrange(len(data))
        odd = chance.choice([*b"[ ] ( ' \" ; , - / e999 NaN Inf 9999 < % 0".split(), b"\n", b""])
        data[at : at + chance.randrange(6)] = chance.choice([odd, data[other : other + 12]])
    return bytes(data)


@pytest.mark.long
@pytest.mark.parametrize(
    ("sample", "is_case"),
    [
        (MATPOWER + "mpc.bus(:, PD) = mpc.bus(:, PD) / 1e3;", True),
        (PYPSA, True),
        (document(points=((1, 40), (3, 0))), False),
        (zipped(document()), False),
        (
            "mRID,Version,Unit,Start (CET),End,Lost (MWh),Status\na,1,G1,2027-03-02,2027-03-04,9,",
            False,
        ),
        ("Available (MW)\nDate,G1,G2\n2027-03-02,5,6\n2027-03-03,5,100", False),
    ],
    ids=range(6),
)
def test_damage_is_read_or_refused_and_never_a_traceback(sample, is_case, tmp_path):
    chance, refused = random.Random(1), 0
    for _ in range(120):
        data = damaged(chance, sample if isinstance(sample, bytes) else sample.encode())
        (tmp_path / "case").write_bytes(data)
        try:
            convert(tmp_path / "case") if is_case else read(data)
        except InputError:
            refused += 1
    assert refused


def test_any_header_has_a_name_and_a_measure_that_can_be_used():
    chance = random.Random(2)
    parts = [*"()[]/%$-², ", "MW", "kWh", "per ", "h", "000", "UTC+", "Europe/", "min", "99"]
    for _ in range(2000):
        header = read_header("".join(chance.choices(parts, k=chance.randrange(12))))
        assert header.measure is None or header.measure.factor > 0
