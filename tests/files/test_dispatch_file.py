import pytest

from mpc_gms.files.bundled import bundled_cases
from mpc_gms.files.dispatch_file import bundled_dispatch_cases, is_dispatch_case, load_dispatch_case
from mpc_gms.model.base import InputError

CASE = """\
name: pair
load_mw: [100, 120]
units:
  - {id: A, min_mw: 20, max_mw: 100, ramp_up_mw_per_h: 10}
  - {id: B, max_mw: 100}
"""


def written(folder, text, name="case.yaml"):
    (path := folder / name).write_bytes(text.encode())
    return path


def test_bundled_dispatch_cases_load_and_are_not_taken_for_plants():
    names = bundled_dispatch_cases().keys()
    assert names >= {"ed6", "ed19", "ded10"}
    assert not names & bundled_cases().keys()
    assert [load_dispatch_case(name).name for name in names] == list(names)
    assert all(map(is_dispatch_case, names))
    assert not is_dispatch_case(str(bundled_cases()["arnot"]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("load_mw", "lod_mw", "line 2: unknown key 'lod_mw'; did you mean 'load_mw'"),
        ("120]", "-1]", "line 2: load_mw is '-1'; give 0 or more"),
        ("120]", "120]\nwind_mw: [5]", "line 3: wind_mw lists 1 hours and load_mw 2"),
        ("id: B", "id: A", "line 5: unit A: the id 'A' is used twice"),
        ("id: A", "id: A, initial_mw: 0", "line 4: unit A: from 0 MW, A cannot ramp"),
        ("id: A", "id: A, prohibited_zones_mw: [[10, 30]]", "line 4: unit A: the zone .10, 30."),
        ("id: B", "id: B, prohibited_zones_mw: [[1, 9], [5, 20]]", "two zones overlap from 5"),
        ("units:", "losses: {b: [[0.1]]}\nunits:", "line 3: this lists 1 entries for 2 units"),
        ("units:", "losses: {b: [[0.01, 0], [0, 0.01]]}\nunits:", "per unit, give base_mva"),
        ("[100, 120]", str([1] * 170), "load_mw lists 170; give at most 169"),
        ("load_mw: [100, 120]", "forecast: load.csv", "is a plant file"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_mend(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_dispatch_case(str(written(tmp_path, CASE.replace(old, new))))


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'ded10'"):
        load_dispatch_case("ded1")


@pytest.mark.parametrize(
    "table",
    [
        "load_mw,wind_mw\n1200.5,3\n1100,0\n",
        "\ufeffTomorrow\r\nHour;Load (MW);Wind (MW)\r\n24;1.200,5;3\r\n1;1100;0\r\n",
    ],
)
def test_a_table_replaces_the_load(tmp_path, table):
    case = load_dispatch_case("ed6", written(tmp_path, table, "load.csv"))
    assert (case.load_mw, case.wind_mw) == ((1200.5, 1100), (3, 0))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("hour,load_mw\n1,900\n3,900\n", "line 3: hour 3 follows hour 1"),
        ("hour,load_mw\n1,900\n2,-4\n", "line 3, column 'load_mw' holds '-4'; give 0 MW"),
        ("load_mw\n900\nn/a\n950\n", "line 3"),
        ("hour,load_mw\n1,900\n2,\n", "line 3"),
        ("hour,Load (%)\n1,0.9\n", "cannot be converted; give MW"),
        ("hour,price\n1,900\n", "no column gives load_mw"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        load_dispatch_case("ed6", written(tmp_path, table, "load.csv"))
