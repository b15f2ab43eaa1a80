import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

from mpc_gms.files import yaml_text
from mpc_gms.files.bundled import bundled_cases
from mpc_gms.files.plant_file import load_plant, plant_files
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week
from tests.files.fleet_samples import FORMAT_1

CLEAN = """\
format: 1
name: Süd
timezone: Europe/Berlin
units:
  - id: G1
    max_mw: 100
  - {id: G2, max_mw: 50, min_mw: 10}
maintenance:
  - {unit: G1, weeks: 2, window: [1, 26], crew: [4, 3]}
  - {unit: G2, weeks: 1}
precedence:
  - {first: G1, then: G2}
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "plant.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_plant(path)

    return load


@pytest.mark.parametrize("name", bundled_cases())
def test_a_bundled_case_loads_by_name_with_its_forecast(name):
    plant = load_plant(name)
    assert plant.name == name
    assert plant.outlook.series("peak_mw")


def test_a_format_1_file_keeps_its_meaning():
    plant = load_plant(FORMAT_1)
    expected = Plant.model_validate_json(FORMAT_1.with_name("meaning.json").read_bytes())
    assert plant.model_copy(update={"forecast": expected.forecast}) == expected
    assert plant.forecast.series("peak_mw").at(Week.of(2027, 2)) == 410
    assert plant.forecast.series("peak_mw").at(Week.of(2028, 2)) == 352
    assert plant.forecast.series("wind_mw").at(Week.of(2027, 3)) == 3.5


@pytest.mark.parametrize("name", ["007", "1.10", "NO", "1e3", "2027-01-04", "null", "0x1F", "1:30"])
def test_an_id_is_the_text_as_written(load, name):
    plant = load(CLEAN.replace("G1", name) + f"limits: [{{name: a, units: [{name}], at_most: 1}}]")
    assert plant.units[0].id == plant.maintenance[0].id == plant.limits[0].units[0] == name


def test_an_exponent_is_a_number_where_one_is_wanted(load):
    plant = load(CLEAN + "prices: {unserved_energy: 1e6}\nhorizon_weeks: 1e2")
    assert (plant.prices.unserved_energy, plant.horizon_weeks) == (1e6, 100)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace("  ", "\t").replace("\n", "\r"),
        CLEAN.replace(": ", ":\t"),
        CLEAN.replace(" ", "\xa0"),
        f"---\n{CLEAN}limits:\n...\n",
    ],
)
def test_a_file_as_editors_save_it_gives_the_same_plant(load, saved):
    assert load(saved) == load(CLEAN)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "words"),
    [
        ("max_mw: 100", "max_wm: 100", 6, "unknown key 'max_wm'; did you mean 'max_mw'"),
        ("timezone", "timzone", 3, "did you mean 'timezone'"),
        ("min_mw: 10", "max_mw: 10", 7, "'max_mw' is given twice"),
        ("unit: G2", "unit: G22", 10, "unknown unit 'G22'; did you mean 'G2'"),
        ("max_mw: 100", "max_mw: .nan", 6, "give a number"),
        ("max_mw: 100", "max_mw: NaN", 6, "give a finite number"),
        ("max_mw: 100", "max_mw: true", 6, "give a number"),
        ("max_mw: 100", "max_mw: -1", 6, "give 0 or more"),
        ("max_mw: 100", "max_mw:", 6, "has no value"),
        ("max_mw: 100", "min_mw: 100", 5, "unit G1: max_mw is missing"),
        ("min_mw: 10", "min_mw: 60", 7, "min_mw 60 is above max_mw 50"),
        ("min_mw: 10", "min_mw: 10,5", 7, "decimal point"),
        ("min_mw: 10", "forced_outage_rate: 5", 7, "5 % is 0.05"),
        ("id: G2", "id: G1", 7, "used twice"),
        ("then: G2}", "then: G2}\n  - {first: G2, then: G1}", 12, "cycle"),
        ("Europe/Berlin", "Europe/Berln", 3, "did you mean 'Europe/Berlin'"),
        ("format: 1", "format: 2\nstorage: []", 1, "upgrade"),
        ("format: 1", "objective: cheap", 1, "give 'cost'"),
        ("format: 1", "forecast: absent.csv", 1, "there is no file"),
        ("format: 1", "forecast: {file: a.csv, colum: b}", 1, "did you mean 'column'"),
        ("format: 1", "forecast: [{week: 1, peak_mw: 1, mean_mw: 2}]", 1, "above peak_mw"),
        ("format: 1", "crew: {1: 5, 60: 3}", 1, "from 1 to 53"),
        ("format: 1", "crew: many", 1, "crew is 'many'; give a number"),
        ("[4, 3]", "[4, x]", 9, "crew is 'x'; give a number"),
        ("[4, 3]", "[4, 3, 2]", 9, "lists 3 weeks"),
        ("[1, 26]", "[1]", 9, "give two values"),
        ("[1, 26]", "[1, 54]", 9, "from 1 to 53"),
        ("weeks: 1}", "weeks: 1.5}", 10, "give a whole number"),
        ("weeks: 1}", "weeks: 1", 11, "from line 10 on"),
        ("format: 1", "crew: *nobody", 1, "define it above"),
        ("precedence:", "---\nprecedence:", 12, "second document"),
    ],
)
def test_a_fault_is_named_with_its_file_line_and_mend(load, right, wrong, line, words):
    with pytest.raises(InputError) as refusal:
        load(CLEAN.replace(right, wrong))
    assert f"plant.yaml, line {line}: " in str(refusal.value)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            "expands to more than",
        ),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(1500)),
            "nested more than",
        ),
        (f"a: &a {'x' * 1_000_000}\nb: [{'*a, ' * 1000}]", "expands to more than"),
        ("units: " + "[" * 1_000_000, "nest(ed|ing)"),
        ("units: &loop [*loop]", "is complete before"),
        ("", "no YAML keys"),
        ("week,peak_mw\n1,100\n", "mpc-gms init"),
    ],
    ids=["aliases", "chain", "long", "depth", "loop", "empty", "csv"],
)
def test_a_file_that_is_endless_or_no_plant_is_refused(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_the_parser_in_python_reads_the_same(monkeypatch):
    fast = load_plant(FORMAT_1)
    monkeypatch.setattr(yaml_text, "_LOADER", yaml_text.yaml.BaseLoader)
    assert load_plant(FORMAT_1) == fast


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged") / "plant.yaml"


@given(
    st.integers(0, len(CLEAN)), st.integers(0, 9), st.text("[]{}:,-&*!?'\"\n\t 1e~<", max_size=4)
)
def test_a_damaged_file_loads_or_is_refused_in_one_line(scratch, at, cut, put):
    scratch.write_bytes((CLEAN[:at] + put + CLEAN[at + cut :]).encode())
    try:
        outcome = load_plant(scratch)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, BaseModel) or ("plant.yaml" in outcome and "\n" not in outcome)


@pytest.mark.parametrize(
    ("name", "words"),
    [("arnott", "did you mean 'arnot'"), ("no/plant.yaml", "no plant file"), (".", "is a folder")],
)
def test_a_name_that_is_no_plant_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        load_plant(name)


def test_a_forecast_in_the_wrong_unit_is_refused_with_the_key_that_mends_it(load, tmp_path):
    (tmp_path / "load.csv").write_text("week,peak_mw\n1,120000\n")
    with pytest.raises(InputError, match=r"unit is probably wrong.*`unit`.*\{file: load.csv, "):
        load(CLEAN + "forecast: load.csv")


def test_a_path_written_on_windows_is_found(load, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "load.csv").write_text("week,peak_mw\n1,120\n")
    assert load(CLEAN + "forecast: data\\load.csv").forecast.rows[0].peak_mw == 120


def test_the_files_to_watch_are_known_while_the_plant_is_broken(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text("units: {file: a.xlsx}\nmaintenance: a.xlsx\nforecast: [b.csv, {file: c.csv}]")
    assert [file.name for file in plant_files(path)] == ["plant.yaml", "a.xlsx", "b.csv", "c.csv"]
    path.write_text("units: [")
    assert plant_files(path) == [path]
