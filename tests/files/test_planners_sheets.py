import pytest
import xlsxwriter

from mpc_gms.files.plant_file import load_plant
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week
from tests.files.series.workbooks import xlsx


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Pmin (p.u.)", "0.3", "min_mw", 75),
        ("Minimum load (percent)", "30", "min_mw", 75),
        ("Pmin", "30 %", "min_mw", 75),
        ("Start-up cost (EUR/MW)", "44", "start_cost", 11_000),
        ("Start-up cost (k€)", "11", "start_cost", 11_000),
        ("Variable cost (ct/kWh)", "4.2", "marginal_cost", 42),
        ("No-load cost ($/MW/h)", "2", "no_load_cost", 500),
        ("Ramp up (%/min)", "2", "ramp_up_mw_per_h", 300),
        ("CO2 (kg/MWh)", "350", "co2_t_per_h", (0, 0.35, 0)),
    ],
)
def test_a_units_figure_is_converted_from_its_measure(load, header, cell, key, value):
    (unit,) = load(f"Unit,Capacity (GW),{header}\nG1,0.25,{cell}").units
    assert getattr(unit, key) == value


@pytest.mark.parametrize(
    ("header", "cell", "days"),
    [("Length (hrs)", "60", 3), ("Dauer (Std.)", "49", 3), ("Duration", "3 days", 3)],
)
def test_a_length_in_another_measure_is_not_weeks(load, header, cell, days):
    (task,) = load(maintenance=f"Unit,{header}\nG1,{cell}").maintenance
    assert (task.days, task.weeks) == (days, 1)


@pytest.mark.parametrize(
    ("units", "maintenance", "words"),
    [
        ("Unit,Rating (MVA)\nG1,90", None, "volt-amperes.*give MW"),
        ("Unit,Rating\nG1,90", "Unit,Duration (shifts)\nG1,9", "cannot be converted"),
        ("Unit,Rating\nG1,90", "Unit,Duration (moons)\nG1,9", "no measure of time"),
        ("Unit,Capacity (summer),Capacity (winter)\nG1,90,99", None, "two columns.*`map: .max_mw"),
        ("Kennung,Groesse\nG1,90", None, "`map: .id: HEADER.`"),
        (xlsx(Fleet=[["id", "max_mw", "min_mw"], ["G1", 9, "#REF!"]]), None, "row 2.*#REF!"),
    ],
    ids=range(6),
)
def test_what_cannot_be_settled_is_a_question_in_the_plant_files_words(
    load, units, maintenance, words
):
    with pytest.raises(InputError, match=words) as refusal:
        load(units, maintenance)
    assert " --" not in str(refusal.value)


def test_a_map_names_columns_measures_and_seasons(load, caplog):
    table = "Kennung,Groesse,Winter rating,Starts\nG1,90000,96,12"
    pairs = "{id: Kennung, max_mw: Groesse (kW), "
    pairs += "seasonal_mw.44: Winter rating, seasonal_mw.14: Groesse (kW)}"
    (unit,) = load(table, more=f"units: {{file: units, map: {pairs}}}").units
    assert [unit.size_mw(Week.of(2027, n)) for n in (2, 20, 50)] == [96, 90, 96]
    assert "took 'Kennung' as id, 'Groesse (kW)' as max_mw" in caplog.text
    assert "ignored the columns 'Starts'" in caplog.text


def test_a_length_in_days_is_not_said_to_be_weeks(load, caplog):
    (task,) = load("id,max_mw\nG1,90", "Unit,Duration (days)\nG1,10").maintenance
    assert task.days == 10
    assert "'Duration (days)' as the length" in caplog.text


def test_a_planners_own_sheet_loads(load, caplog):
    sheet = (
        "Station,Unit,Rating,Winter rating,Starts,Task,Weeks\n"
        "Moor,U1,90,95,31,Overhaul,5\nMoor,U2,70,73,8,Overhaul,4\nFen,U1,60,62,77,Wash,1\n"
    )
    plant = load(sheet, more="maintenance: units")
    assert [(u.id, u.station, u.max_mw) for u in plant.units] == [
        ("Moor U1", "Moor", 90),
        ("U2", "Moor", 70),
        ("Fen U1", "Fen", 60),
    ]
    tasks = [(task.id, task.unit) for task in plant.maintenance]
    assert tasks == [("Moor U1 Overhaul", "Moor U1"), ("U2 Overhaul", "U2"), ("Wash", "Fen U1")]
    assert "ignored the columns 'Winter rating', 'Starts'" in caplog.text
    booked = b"Station,Unit,Task,Start,Derate (%)\nMoor,U1,Overhaul,2027-03-01,50"
    (row,) = read_schedule(booked, "booked", plant).schedule.bookings
    assert (row.task, row.derate_mw) == ("Moor U1 Overhaul", 45)


def test_a_failed_formula_in_a_workbook_is_not_an_empty_cell(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "fleet.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("C4", ["id", "max_mw", "start_cost"])
        sheet.write_row("C5", ["G1", 80])
        sheet.write_formula("E5", "=NA()", None, "#N/A")
    with pytest.raises(InputError, match="row 5, column 'start_cost': '#N/A'"):
        load((tmp_path / "fleet.xlsx").read_bytes())


def test_one_stray_byte_does_not_garble_a_plant_file(tmp_path, caplog):
    text = "name: Sørvåg\nunits: [{id: G1, max_mw: 5}]\n".encode() + "# Größe\n".encode("cp1252")
    (tmp_path / "plant.yaml").write_bytes(text)
    assert load_plant(tmp_path / "plant.yaml").name == "Sørvåg"
    assert "save it as UTF-8" in caplog.text
