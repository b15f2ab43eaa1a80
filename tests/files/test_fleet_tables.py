from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Task, Unit
from mpc_gms.model.weeks import Week
from tests.files.fleet_samples import UNITS
from tests.files.series.workbooks import xlsx


@pytest.mark.parametrize(
    "table",
    [
        "id,max_mw,min_mw,marginal_cost,forced_outage_rate,must_run\n007,1200.5,300,31.2,0.07,true",
        "Unit,Capacity (MW),Min MW,Marginal cost $/MWh,FOR (%),Must run\n007,1200.5,300,31.2,7,Y",
        "Name;Pmax;Pmin_MW;Variable cost;EFOR;MustRun\n007;1.200,5;300;31,20 €;7 %;WAHR",
        "Generator\tRating [GW]\tMinimum in kW\tSRMC\tFOR\tMust-run\n007\t1.2005\t3e5\t31.2\t7%\tx",
        "Fleet 2027\n\nUnit ID,Max,Min,b ($/MWh),FOR,must_run\n,MW,kW,,%,\n"
        '007,"1,200.5",300000,31.2,7,1\nTotal,1200.5\nSource: the asset register',
        xlsx(
            Notes=[["Read me"]],
            Fleet=[
                ["No.", "Unit name", "Net capacity", "Min output", "c1", "FOR %", "Must run"],
                [1, "007", 1200.5, 300, 31.2, 0.07, True],
            ],
        ),
    ],
    ids=["ours", "words", "german", "measures", "titled", "workbook"],
)
def test_usual_spellings_give_the_same_unit(load, table):
    expected = Unit(
        id="007", max_mw=1200.5, min_mw=300, marginal_cost=31.2, forced_outage_rate=0.07, must_run=1
    )
    assert load(table).units == (expected,)


def test_ramps_and_emissions_are_converted(load):
    (unit,) = load("id,MW,Ramp rate (MW/min),CO2 (t/MWh)\nG1,100,2,0.4").units
    assert (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h) == (120, 120)
    assert unit.co2_t_per_h == (0, 0.4, 0)


@pytest.mark.parametrize(
    "table",
    [
        "unit,weeks,window,crew\nG1,3,1-26,10+10+5",
        'unit,weeks,window,crew\nG1,3,"[1, 26]","[10, 10, 5]"',
        'unit,weeks,window,crew\nG1,3,W01..W26,"10,10,5"',
        "Unit;Allowed period;Outage (weeks);Manpower required\ng1;1 \u2013 26;3;10 + 10 + 5",
        "Generator,Duration,Earliest,Latest,Staff\nG1,3,1,26,10;10;5",
        "id,Maintenance weeks,Earliest start,Latest start,Crew size\nG1,3,1,24,10 10 5",
    ],
)
def test_usual_spellings_give_the_same_task(load, table):
    expected = Task(unit="G1", weeks=3, window=(1, 26), crew=(10, 10, 5))
    assert load(maintenance=table).maintenance == (expected,)


def test_a_length_in_days_or_hours_keeps_its_days(load):
    table = "Generator,Task,Duration (days),Starts on\nG1,wash,2,Sat\nG1,overhaul,15,"
    found = [
        (task.days, task.starts_on, task.weeks) for task in load(maintenance=table).maintenance
    ]
    assert found == [(2, "saturday", 1), (15, "monday", 3)]
    assert load(maintenance="unit,Duration (hours)\nG1,96").maintenance[0].days == 4


def test_a_table_gives_the_use_after_which_a_task_is_due(load):
    (task,) = load(
        maintenance="unit,weeks,Due after hours,Due after starts\nG1,2,8000,"
    ).maintenance
    assert (task.due_after.running_hours, task.due_after.starts) == (8000, None)


def test_one_sheet_gives_units_and_their_tasks(load, caplog):
    rows = [
        ["Unit", "Fuel", "Capacity", "Weeks", "From", "To", "Crane", "Last finished"],
        [101, "coal", 100, 2, date(2027, 3, 3), date(2027, 6, 1), "1+0", "2026-W20"],
        [102, "gas", 50],
    ]
    sheet = "{file: units, sheet: Fleet}"
    more = f"units: {sheet}\nmaintenance: {sheet}\nresources: {{crane: 1}}"
    plant = load(xlsx(Other=[["id", "max_mw"], ["X", 1]], Fleet=rows), more=more)
    assert [unit.id for unit in plant.units] == ["101", "102"]
    window, last = (Week.of(2027, 9), Week.of(2027, 22)), Week.of(2026, 20)
    task = Task(unit="101", weeks=2, window=window, resources={"crane": (1, 0)}, last_finished=last)
    assert plant.maintenance == (task,)
    assert caplog.text.count("ignored the columns 'Fuel'\n") == 1


def test_a_task_table_takes_every_key_of_a_task(load):
    table = (
        "task,unit,weeks,window,cost_per_week,gap_weeks,derate_mw,every_years\n"
        "wash,G2,1,2027-W05 to 2027-W09,800,26-51,20,2"
    )
    window = ("2027-W05", "2027-W09")
    keys = {"cost_per_week": 800, "gap_weeks": (26, 51), "derate_mw": 20, "every_years": 2}
    expected = Task(id="wash", unit="G2", weeks=1, window=window, **keys)
    assert load(maintenance=table).maintenance == (expected,)


@pytest.mark.parametrize(
    ("units", "maintenance", "words"),
    [
        ("id,size_of\nG1,100", None, "units, line 1: no column gives max_mw"),
        ("id,max_mw,marginl_cost\nG1,100,5", None, "did you mean 'marginal_cost'"),
        ("id,max_mw,max_mw\nG1,100,5", None, "two columns give max_mw"),
        ("id,max_mw,a,b,c\nG1,100,1,2,3", None, "whether a or c is the constant"),
        ("id,max_mw,Start cost (€/MWh)\nG1,100,1", None, "cannot be converted"),
        ("id,max_mw,min_mw\nG1,100,0\nG2,50,60", None, "units, line 3: unit G2: min_mw 60"),
        ("id,max_mw\nG1,100\nG2,\nG3,5", None, "units, line 3: unit G2: max_mw is missing"),
        ("id,max_mw\nG1,100\nHydro,\nG3,5", None, "line 3: unit Hydro: max_mw is missing"),
        ("id,max_mw\nG1,100\n,50", None, "line 3: 'id' is empty"),
        ("id,max_mw,min_mw\nG1,100,NaN", None, "line 2, column 'min_mw': 'NaN'"),
        ("id,max_mw\nG1,100,5", None, "more cells than the header"),
        ("id;max_mw\nG1;1.200", None, "decimal: comma"),
        ("id,max_mw\n", None, "a header and no units"),
        (UNITS, "unit,weeks\nG1,1\nG7,2", "maintenance, line 3: task G7: unknown unit"),
        (UNITS, "unit,weeks,crew\nG1,2,1+2+3", "line 2: task G1: crew lists 3 weeks"),
        (UNITS, "unit,weeks,window\nG1,2,Jan-26", "turns 1-26 into a date"),
        (UNITS, "unit,weeks,earliest,latest\nG1,2,5,", "line 2: the window has one end"),
        (UNITS, "unit,weeks,earliest,latest\nG1,2,1/2/2027,3/4/2027", "date_order: dmy"),
        (xlsx(Fleet=[["id", "max_mw"], ["G1", -1]]), None, "sheet 'Fleet', row 2"),
        ("id,max_mw\n" + "G,1\n" * 10_001, None, "limit of 10,000 units"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_table_and_row(load, units, maintenance, words):
    with pytest.raises(InputError) as refusal:
        load(units, maintenance)
    assert words in str(refusal.value)


def test_a_doubtful_decimal_mark_is_settled_in_the_plant_file(load):
    plant = load("id;max_mw\nG1;1.200", more="units: {file: units, decimal: comma}")
    assert plant.units[0].max_mw == 1200


@given(
    sizes=st.lists(st.integers(1, 200_000), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    order=st.permutations(range(3)),
)
def test_a_fleet_in_any_dialect_reads_back(load, sizes, separator, mark, encoding, order):
    rows = [("Unit", "Capacity (MW)", "Remark")]
    rows += [(f"Süd {n}", f"{mw / 100:.2f}".replace(".", mark), "ok") for n, mw in enumerate(sizes)]
    text = "\r\n".join(separator.join(f'"{row[n]}"' for n in order) for row in rows)
    read = [(unit.id, unit.max_mw) for unit in load(text.encode(encoding)).units]
    assert read == [(f"Süd {n}", mw / 100) for n, mw in enumerate(sizes)]
