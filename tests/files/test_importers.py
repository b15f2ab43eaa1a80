import json

import pytest

from mpc_gms.files.importers.conversion import convert
from mpc_gms.files.importers.draft import fit_curve
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError

RTS_GMLC = """\
GEN UID,Unit Type,Fuel,PMax MW,PMin MW,Ramp Rate MW/Min,Start Time Cold Hr,Start Heat Cold MBTU,\
Non Fuel Start Cost $,FOR,Scheduled Maint Weeks,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,\
Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM,Emissions CO2 Lbs/MMBTU
1_STEAM,STEAM,Coal,100,50,2,12,500,70,0.04,2.3,2,0.5,0.75,1,NA,12000,8000,10000,NA,3,200
1_CT,CT,NG,20,10,3,1,5,0,0.1,0,4,0.5,1,NA,NA,14000,9000,NA,NA,0,Unit-specific
2_WIND,WIND,Wind,80,0,80,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0
2_SYNC,SYNC_COND,Sync_Cond,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0
"""
PGLIB_UC = {
    "demand": [60, 80],
    "reserves": [3, 4],
    "thermal_generators": {
        "007": {
            "must_run": 1,
            "power_output_minimum": 20,
            "power_output_maximum": 160,
            "ramp_up_limit": 30,
            "unit_on_t0": 0,
            "startup": [{"lag": 2, "cost": 100}, {"lag": 8, "cost": 250}],
            "piecewise_production": [{"mw": 20, "cost": 500}, {"mw": 160, "cost": 3300}],
        }
    },
    "renewable_generators": {"pv": {"power_output_maximum": [0, 10]}},
}
MATPOWER = """\
function mpc = four
%mpc.gen = [ 1 2 3 ];
mpc.bus = [
  1 3 100 0 0 0 1 1 0 230/sqrt(3);  % a remark; with ] in it
  2, 1, 1.5e2, 0, 0, 0, 1, 1, 0, 230
];
mpc.gen = [
  1 0 0 Inf -Inf 1 100 1 ...
     300 -10;
  2 0 0 0 0 1 100 1 100 20; 2 0 0 0 0 1 100 0 90 0;
  2 0 0 0 0 1 100 1 50 0];
mpc.gencost = [
  2 1500 0 3 0.11 5 150;
  1 0 0 2 20 400 100 2000;
  2 0 0 2 1 0;
  2 0 0 2 0 0;
];
mpc.genfuel = {'coal'; 'ng'; 'ng'; 'wind'};
"""
PYPSA = """\
name,bus,carrier,p_nom,p_nom_extendable,p_nom_opt,p_min_pu,marginal_cost,committable,\
start_up_cost,ramp_limit_up,p_nom_max
coal,a,coal,200.0,False,0,0.4,25.5,True,900,0.5,inf
atom,a,nuclear,100.0,False,0,0.9,8,False,,,inf
gas,a,OCGT,0,True,75,0,60,False,,,inf
park,a,onwind,50,False,0,0,0,False,,,inf
"""


@pytest.fixture
def imported(tmp_path):
    def imported(data):
        (tmp_path / "case").write_bytes(data if isinstance(data, bytes) else data.encode())
        conversion = convert(tmp_path / "case")
        (tmp_path / "plant.yaml").write_bytes(conversion.text.encode())
        return load_plant(tmp_path / "plant.yaml"), " ".join(conversion.assumptions)

    return imported


def hourly_cost(unit, mw):
    return unit.no_load_cost + unit.marginal_cost * mw + unit.quadratic_cost * mw**2


def test_rts_gmlc_heat_rates_become_costs(imported):
    plant, assumed = imported(RTS_GMLC)
    steam, turbine = plant.units
    expected = [2 * heat + 3 * mw for mw, heat in ((50, 600), (75, 800), (100, 1050))]
    assert [hourly_cost(steam, mw) for mw in (50, 75, 100)] == pytest.approx(expected)
    assert (steam.start_cost, steam.ramp_up_mw_per_h, steam.forced_outage_rate) == (1070, 120, 0.04)
    assert (steam.quick_start, turbine.quick_start) == (False, True)
    assert [(task.unit, task.weeks) for task in plant.maintenance] == [("1_STEAM", 3)]
    assert all(words in assumed for words in ("'2_WIND'", "'2_SYNC'", "70% of the fleet"))


def test_a_pglib_case_keeps_its_units_and_its_demand(imported):
    plant, assumed = imported(json.dumps(PGLIB_UC))
    (unit,) = plant.units
    assert (unit.id, unit.no_load_cost, unit.marginal_cost, unit.start_cost) == (
        "007",
        100,
        20,
        250,
    )
    assert (unit.must_run, unit.initially_on, plant.reserve.share_of_peak) == (True, False, 0.05)
    assert {(r.peak_mw, r.mean_mw, r.wind_mw) for r in plant.forecast.rows} == {(80, 70, 5)}
    assert plant.maintenance[0].weeks == 4
    assert "4 weeks up to 400 MW" in assumed


def test_a_matpower_case_is_read_without_running_it(imported):
    plant, assumed = imported(MATPOWER)
    assert [(u.id, u.min_mw, u.max_mw) for u in plant.units] == [("G1", 0, 300), ("G2", 20, 100)]
    assert [hourly_cost(unit, 100) for unit in plant.units] == pytest.approx([1750, 2000])
    assert plant.forecast.rows[0].peak_mw == 250
    assert all(words in assumed for words in ("'G3'", "out of service", "'G4'", "negative"))


def test_a_case_without_costs_levels_the_reserve(imported):
    plant, assumed = imported(MATPOWER.replace("gencost", "other"))
    assert plant.objective == "reserve"
    assert "no costs" in assumed


def test_pypsa_shares_become_megawatts_and_its_loads_the_demand(imported, tmp_path):
    (tmp_path / "loads.csv").write_text("name,bus,p_set\ntown,a,7\nmill,a,50\n")
    (tmp_path / "loads-p_set.csv").write_text(",town\n0,100\n1,200\n")
    plant, assumed = imported(PYPSA)
    found = [(u.id, u.min_mw, u.max_mw, u.ramp_up_mw_per_h, u.must_run) for u in plant.units]
    assert found == [
        ("coal", 80, 200, 100, False),
        ("atom", 90, 100, None, True),
        ("gas", 0, 75, None, False),
    ]
    assert (plant.forecast.rows[0].peak_mw, plant.forecast.rows[0].mean_mw) == (250, 200)
    assert "'park'" in assumed


@pytest.mark.parametrize("text", [RTS_GMLC, json.dumps(PGLIB_UC), MATPOWER, PYPSA], ids=range(4))
def test_a_file_saved_on_windows_gives_the_same_plant(imported, text):
    assert imported(text.replace("\n", "\r\n").encode("utf-16")) == imported(text)


@pytest.mark.parametrize(
    ("points", "curve"),
    [
        ([(10, 135), (20, 185), (30, 255)], (105, 2, 0.1)),
        ([(0, 0), (10, 90), (20, 120)], (10, 6, 0)),
        ([(50, 1000), (50, 1000)], (0, 20, 0)),
        ([(10, 0), (20, 0), (30, 0)], (0, 0, 0)),
    ],
)
def test_a_fitted_curve_is_exact_where_it_can_be_and_never_bends_down(points, curve):
    assert fit_curve(points) == pytest.approx(curve)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,max_mw\nG1,100", "mpc-gms init"),
        ("MATLAB 5.0 MAT-file", "savecase"),
        (RTS_GMLC.replace("100,50", "100,500"), "line 2: unit 1_STEAM: min_mw 500"),
        (json.dumps(PGLIB_UC)[:-40], "cut short"),
        (json.dumps(PGLIB_UC).replace("160,", "NaN,", 1), "007.power_output_maximum.*finite"),
        (MATPOWER.replace("300 -10", "big -10"), "line 9: this row of gen has 'big'"),
        (MATPOWER.partition("2 0 0 2 1 0")[0], "line 12: gencost is never closed"),
        (PYPSA.replace("atom", "coal"), "line 3.*used twice"),
        (PYPSA.replace("25.5", "#REF!"), "line 2, column 'marginal_cost'"),
        ("name,carrier,p_nom\npark,solar,10", "no unit to plan"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_imported_is_refused_with_the_cause(imported, text, words):
    with pytest.raises(InputError, match=words):
        imported(text)
