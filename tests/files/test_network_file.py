import json

import pytest

from mpc_gms.files.importers.conversion import convert
from mpc_gms.files.plant_file import load_plant, plant_files
from mpc_gms.model.base import InputError
from mpc_gms.model.network import Branch, Bus

CASE = """\
function mpc = valley
mpc.baseMVA = 50;
mpc.bus = [
  1 3   0 0 0 0;
  2 1 160 9 2 0;
  7 4  30 0 0 0;
  9 1 -10 0 0 0;
];
mpc.gen = [
  1 0 0 0 0 1 100 1 400 0;
  2 0 0 0 0 1 100 1  60 0;
  2 0 0 0 0 1 100 1  60 0;
];
mpc.branch = [
  1 2 0.01 0.1 0 100 0 0 0    0 1;
  2 1 0.01 0   0 100 0 0 0    0 0;
  9 1 0    0.2 0 Inf 0 0 1.05 3 1;
];
"""
PLANT = """\
name: valley
objective: reserve
horizon_weeks: 2
forecast: [{week: 1, peak_mw: 150}, {week: 2, peak_mw: 150}]
network: case.m
units: units.csv
maintenance:
  - {unit: A, weeks: 1, window: [1, 2]}
  - {unit: B, weeks: 1, window: [1, 2]}
"""
UNITS = "Unit,Bus ID,PMax MW\nfar,1,400\nA,2,70\nB,2,70\n"


@pytest.fixture
def written(tmp_path):
    def write(old="", new=""):
        for name, text in {"case.m": CASE, "plant.yaml": PLANT, "units.csv": UNITS}.items():
            (tmp_path / name).write_text(text.replace(old, new))
        return tmp_path / "plant.yaml"

    return write


def test_the_case_is_kept_inside_the_plant_and_is_watched(written):
    plant = load_plant(path := written("case.m", "{file: case.m, n_minus_1: true}"))
    assert [unit.bus for unit in plant.units] == [1, 2, 2]
    assert (plant.network.base_mva, plant.network.n_minus_1) == (50, True)
    assert plant.network.buses[1:3] == (
        Bus(id=2, load_mw=160, shunt_mw=2),
        Bus(id=7, load_mw=30, in_service=False),
    )
    assert plant.network.branches[1:] == (
        Branch(from_bus=2, to_bus=1, reactance=0, rating_mw=100, in_service=False),
        Branch(from_bus=9, to_bus=1, reactance=0.2, tap=1.05, shift_degrees=3),
    )
    assert path.with_name("case.m") in plant_files(path)


def test_without_a_network_a_column_of_buses_is_not_read(written):
    path = written("network: case.m\n", "")
    path.with_name("units.csv").write_text(UNITS.replace(",2,", ",Valley 2,"))
    assert [unit.bus for unit in load_plant(path).units] == [None] * 3


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("0.01 0.1 0", "0.01 0 0", "case.m, line 15: branch 1-2 has no reactance"),
        ("9 1 0 ", "8 1 0 ", "case.m, line 17: branch 8-1 ends at the unknown bus 8"),
        ("0.1 0 100", "0.1 0 -5", "case.m, line 15: rating_mw is -5"),
        ("2 1 160", "2.5 1 160", "case.m, line 5: id is 2.5"),
        ("1.05 3 1", "1.05", "case.m, line 17: this row of branch has 9 columns"),
        ("mpc.branch", "mpc.other", "case.m has no matrix mpc.branch"),
        ("mpc.gen =", "mpc.bus(2, 3) = 5;\nmpc.gen =", "case.m, line 9: this code changes bus"),
        ("B,2", "B,3", "units.csv, line 4: unit B: B is at bus 3, which the network lacks"),
        ("B,2", "B,7", "units.csv, line 4: .* bus 7, which is out of service"),
        ("B,2", "B,", "units.csv, line 4: .*B has no bus"),
        ("network: case.m", "network: cas.m", "plant.yaml, line 5: .*did you mean 'case.m'"),
        ("network: case.m", "network: [case.m]", "plant.yaml, line 5: network"),
        (
            "maintenance:",
            "line_outages:\n  - {from_bus: 1, to_bus: 2, first_day: 2027-01-04, "
            "last_day: 2027-01-05}\nmaintenance:",
            "plant.yaml, line 8: the circuits between buses 1 and 2 are 1, 2",
        ),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(written, old, new, fault):
    with pytest.raises(InputError, match=fault):
        load_plant(written(old, new))


def test_an_import_keeps_the_network_and_the_buses(written):
    path = written()
    network = load_plant(path).network
    path.write_text(convert(path.with_name("case.m")).text)
    path.with_name("case.m").unlink()
    plant = load_plant(path)
    assert (plant.network, [unit.bus for unit in plant.units]) == (network, [1, 2, 2])


def test_an_import_says_why_it_drops_a_network(written):
    conversion = convert(written("0.01 0.1 0", "0.01 0 0").with_name("case.m"))
    assert "line 15: branch 1-2 has no reactance" in " ".join(conversion.assumptions)
    assert "bus:" not in conversion.text


def test_a_check_shows_what_a_schedule_strands(written, cli):
    written().with_name("both.csv").write_text("task,start\nA,2027-W02\nB,2027-W02\n")
    shown = cli("check", "plant.yaml", "both.csv")
    assert shown.returncode == 1
    assert "Stranded by the network: up to 62 MW, in 2027-W02." in shown.stdout
    plan = json.loads(cli("check", "plant.yaml", "both.csv", "--json").stdout)
    assert [week["stranded_mw"] for week in plan["weeks"]] == [0, 62]
