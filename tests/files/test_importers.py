import json
from datetime import UTC, datetime, timedelta
from math import inf
from zipfile import ZipFile

import pytest

from mpc_gms.files.formats.matpower import read_case
from mpc_gms.files.importers.conversion import convert
from mpc_gms.files.importers.draft import fit_curve
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week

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
        (MATPOWER + "mpc.bus(:, PD) = mpc.bus(:, PD) * 1;\n" * 101, "limit of 100 statements"),
        ("name,carrier,p_nom\npark,solar,10", "no unit to plan"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_imported_is_refused_with_the_cause(imported, text, words):
    with pytest.raises(InputError, match=words):
        imported(text)


def test_a_steep_curve_is_followed_and_not_replaced_by_a_line():
    points = [(0, 0), (30, 250), (70, 2300), (120, 7300)]
    constant, linear, quadratic = fit_curve(points)
    assert linear >= 0
    assert [constant + linear * mw + quadratic * mw**2 for mw, _ in points] == pytest.approx(
        [cost for _, cost in points], abs=150
    )


def test_a_case_is_parsed_by_matlabs_rules():
    case = read_case(
        "function s = odd\n%{\ns.gen = [9];\n%}\ns.baseMVA = 2 * 50; s.note = 'a % b';\n"
        "s.gen = [1];\ns.gen = [1 -2, 3 - 1 ... wraps\n 6/sqrt(4) 1d2 -Inf];\n"
        "s.bus = [1 1 4000 2000];\ns.bus(:, [PD, QD]) = s.bus(:, [PD QD]) / 1e3;\n"
        "s.names = {'it''s; ]', 'b'}';\nif big\n s.baseMVA = 1;\nend\ns.gen(1, 2) = 0;\n"
        "other.gen = [7];",
        "case",
    )
    assert (case.fields["baseMVA"], case.fields["note"]) == (100, "a % b")
    assert case.matrix("gen").rows == [[1, -2, 2, 3, 100, -inf]]
    assert case.matrix("bus").rows == [[1, 1, 4, 2]]
    assert case.matrix("names").rows == [["it's; ]"], ["b"]]
    assert case.not_run == {"baseMVA": [13], "gen": [15]}


def test_a_cases_wind_serves_its_load_and_a_unit_without_a_limit_is_named(imported):
    text = MATPOWER.replace("2 0 0 0 0 1 100 1 50", "2 35 0 0 0 1 100 1 50")
    plant, assumed = imported(text.replace("100 0 90 0", "100 1 Inf 0") + "mpc.dcline = [1 2];")
    row = plant.forecast.rows[0]
    assert (row.peak_mw, row.mean_mw, row.wind_mw) == (250, 187.5, 35)
    assert [unit.station for unit in plant.units] == ["bus 1", "bus 2"]
    assert all(words in assumed for words in ("('G3'): they have no limit", "'dcline'"))


def test_pypsa_keeps_only_electricity_and_names_all_that_it_leaves(imported, tmp_path):
    tables = {
        "buses": "name,carrier\na,AC\nsteam,heat",
        "loads": "name,bus,p_set\ntown,a,0\nworks,steam,70",
        "loads-p_set": ",town\n0,100\n1,200",
        "snapshots": ",snapshot,objective,stores,generators\n0,day,3,3,3\n1,eve,1,1,1",
        "storage_units": "name,bus,p_nom\ncell,a,20",
        "links": "name,bus0,bus1\npump,a,steam",
        "generators-p_set": ",Winder\n0,1\n1,1",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    plant, assumed = imported(
        "name,bus,p_nom,p_nom_extendable,p_nom_opt,build_year,e_sum_max\n"
        "Winder,a,0,True,250,1990,800\nretired,a,90,True,0,1970,inf\n"
        "kettle,steam,80,False,80,0,inf\nhill wind,a,40,False,40,0,inf"
    )
    assert [(unit.id, unit.max_mw) for unit in plant.units] == [("Winder", 250)]
    assert (plant.forecast.rows[0].peak_mw, plant.forecast.rows[0].mean_mw) == (200, 125)
    left = ("retired", "kettle", "hill wind", "works", "cell", "pump", "generators.build_year")
    assert all(f"'{name}'" in assumed for name in (*left, "generators-p_set"))
    assert "energy limits of 'Winder' are dropped" in assumed


def test_a_pypsa_year_carries_over_hours_storage_budgets_seasons_and_maintenance(tmp_path):
    times = [datetime(2027, 1, 1, tzinfo=UTC) + timedelta(hours=6 * n) for n in range(1460)]

    def series(header, cells):
        return "\n".join([header, *(f"{n},{cells(time)}" for n, time in enumerate(times))])

    tables = {
        "generators": "name,bus,carrier,p_nom,marginal_cost,e_sum_max,maintainable,"
        "maintenance_duration,maintenance_pu,maintenance_events\n"
        "ccgt,a,gas,400,40,inf,True,100,0.5,2\ndam,b,hydro,90,0,50000,False,0,1,1\n"
        "farm,a,onwind,60,0,inf,False,0,1,1",
        "generators-p_max_pu": series(",ccgt,farm", lambda t: f"{0.9 if t.month == 7 else 1},0.5"),
        "loads": "name,bus\ntown,a",
        "loads-p_set": series(",town", lambda t: 200 + 10 * t.weekday() + t.hour),
        "snapshots": series(",snapshot,generators", lambda t: f"{t:%Y-%m-%d %H:%M:%S},6"),
        "storage_units": "name,bus,p_nom,max_hours,efficiency_store\ncell,a,20,4,0.8",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    conversion = convert(tmp_path, hours_file="hours.txt")
    (tmp_path / "plant.yaml").write_text(conversion.text)
    (tmp_path / "hours.txt").write_bytes(conversion.hours)
    plant = load_plant(tmp_path / "plant.yaml")
    week = plant.hours.weeks[9]
    assert (week.load_mw[0], week.load_mw[24 + 7], week.wind_mw[0]) == (200, 216, 30)
    assert [plant.units[0].size_mw(Week.of(2027, n)) for n in (25, 27)] == [400, 360]
    assert [(s.id, s.max_mw, s.mwh, s.efficiency) for s in plant.storage] == [("cell", 20, 80, 0.8)]
    assert [(b.units, b.at_most_mwh) for b in plant.budgets] == [(("dam",), 50_000)]
    assert [(t.unit, t.days, t.derate_mw) for t in plant.maintenance] == [("ccgt", 5, 200)] * 2
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in tables.items():
            archive.writestr(f"grid/{name}.csv", text)
    assert convert(tmp_path / "all.zip", hours_file="hours.txt").hours == conversion.hours
    assert "only --output can write" in " ".join(convert(tmp_path).assumptions)
