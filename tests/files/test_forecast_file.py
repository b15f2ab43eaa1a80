import subprocess
import sys

import pytest

from mpc_gms.files.forecast_file import forecast_csv
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.plant import Plant
from tests.files.series.samples import demand, moments, notes, plain, read, refusal
from tests.files.series.workbooks import xlsx

OURS = "week,peak_mw,mean_mw,wind_mw\n5,1200.5,900,\n2026-W53,1300,,40\n"
PLANT = Plant(name="p", units=[{"id": "G", "max_mw": 2000}])


@pytest.mark.parametrize(
    "content",
    [
        OURS,
        "Forecast\n\nWeek;Peak (MW);MEAN_MW;Wind MW;\n31.12.2026;1.300;-;40;\nW05;1.200,5;900;;\n",
        OURS + "5,1200.5,900\nTotal,2500.5,900,40\nSource: planning\n",
        xlsx(
            A=[["wind_mw", "week", "peak_mw", "mean_mw"], ["", 5, 1200.5, 900], [40, 46384, 1300]]
        ),
    ],
    ids=["clean", "regional", "footers", "workbook"],
)
def test_our_weekly_table_reads_back_however_it_was_saved(content):
    assert forecast_csv(read(content).forecast) == OURS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("week,peak_mw\n1,5\n54,5", "line 3, column 'week': '54' is not a week"),
        ("week,peak_mw\n2027-W53,5", "2027 has weeks 1 to 52"),
        ("week,peak_mw\n1,5\n1,6", "line 3: week 1 is given twice"),
        ("week,peak_mw\n1,-5", "'-5' is negative"),
        ("week,peak_mw\n1,inf", "'inf' is not a number"),
        ("week,peak_mw\n1,1,200", "more cells than the header"),
        ("week,peak_mw,mean_mw\n1,5,6", "mean_mw is above peak_mw"),
        ("week,peak_mw,maen_mw\n1,5,4", "did you mean 'mean_mw'?"),
        ("week,peak_mw\n", "no values"),
    ],
)
def test_a_mistake_in_our_table_is_refused_with_its_place(text, cause):
    assert cause in refusal(text)


def test_a_column_of_remarks_is_ignored_aloud():
    assert notes("week,peak_mw,comment\n1,5,cold") == "ignored the columns 'comment'"


def test_what_our_table_leaves_open_is_reported():
    text = 'week,peak_mw\n1,"4,739"\n2,#N/A\n'
    assert demand(text) == {"1": (4739, None)}
    assert "mark thousands" in notes(text)
    assert "line 3, column 'peak_mw': '#N/A' is taken as missing" in notes(text)


def test_kind_takes_only_its_own_columns_from_our_table():
    assert forecast_csv(read(OURS, kind="wind").forecast) == "week,wind_mw\n2026-W53,40\n"


def test_options_for_an_operators_file_do_not_stop_our_table():
    assert read(OURS, column="Total Load").forecast == read(OURS).forecast


@pytest.mark.parametrize(("value", "unit"), [(1_500_000, "kW"), (1.5, "GW")])
def test_a_wrong_unit_is_refused_with_that_cause_and_mended_by_the_flag(value, unit):
    for text in (f"week,peak_mw\n2027-W06,{value}", plain(moments(), value=lambda t: value)):
        assert f"the unit is probably wrong ({unit}" in refusal(text, PLANT)
        assert demand(text, PLANT, unit=unit)["2027-W06"][0] == 1500


def test_a_fleet_that_is_merely_short_is_not_refused():
    assert load_plant("nigeria49-wind").forecast.rows
    assert demand("week,peak_mw\n1,4000", PLANT) == {"1": (4000, None)}


def test_our_own_table_needs_no_heavy_library():
    program = (
        "import sys; from mpc_gms.files.forecast_file import read_forecast;"
        "read_forecast(b'week,peak_mw\\n1,5', 'f');"
        "print({'numpy', 'charset_normalizer', 'python_calamine'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
