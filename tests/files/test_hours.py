import re
from datetime import UTC, datetime, timedelta

import pytest

from mpc_gms import InputError, load_plant
from mpc_gms.files.forecast_file import read_forecast
from mpc_gms.files.plant_file import plant_files
from mpc_gms.model.plant import Plant

ROWS = [
    f"{week},{hour},{100 + week + hour / 10}" for week in range(1, 53) for hour in range(1, 169)
]
HEADER = "week,hour,load_mw"
PLANT = "name: mill\nunits:\n  - {id: A, max_mw: 300}\n"


@pytest.fixture
def load(tmp_path):
    def load(lines=(HEADER, *ROWS), more="", hours="hours.csv", **files):
        for name, text in {"hours": lines, **files}.items():
            (tmp_path / f"{name}.csv").write_text("\n".join(text), encoding="utf-8")
        (tmp_path / "plant.yaml").write_text(f"{PLANT}{more}hours: {hours}\n")
        return load_plant(tmp_path / "plant.yaml")

    return load


def export(header, mw, first=datetime(2023, 1, 2, tzinfo=UTC), days=364, minutes=60):
    times = (first + timedelta(minutes=minutes * n) for n in range(days * 1440 // minutes))
    return [f"Time,{header}", *(f"{time:%Y-%m-%d %H:%M},{mw(time)}" for time in times)]


def test_hours_set_the_objective_and_need_no_forecast(load, tmp_path):
    plant = load()
    assert plant.objective == "expected_cost"
    assert plant.outlook.rows[1].peak_mw == pytest.approx(118.8)
    assert load(more="objective: reserve\n").objective == "reserve"
    assert tmp_path / "hours.csv" in plant_files(tmp_path / "plant.yaml")
    assert Plant.model_validate_json(plant.model_dump_json()) == plant


def test_a_table_as_a_spreadsheet_saves_it_gives_the_same_hours(load):
    saved = [row.replace(",", ";").replace(".", ",") + "\r" for row in reversed(ROWS)]
    assert load(["\ufeffWeek;Hour;Load (MW)\r", *saved, ";;\r"]) == load()


def test_each_year_is_a_weather_year(load):
    rows = [f"{year},{row},{year - 2000}" for year in (2010, 2020) for row in ROWS]
    plant = load([f"year,{HEADER},wind_mw", *rows])
    assert (len(plant.hours.weeks), plant.outlook.rows[0].wind_mw) == (104, 15)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([], "hours.csv is empty"),
        ([HEADER], "hours.csv, line 1: no rows follow"),
        ([HEADER, *ROWS[:200], *ROWS[201:]], "hours.csv, line 201: week 2 lacks hour 33"),
        ([HEADER, *ROWS[:-168]], "hours.csv, line 8569: week 52 is missing"),
        ([HEADER, *ROWS, ROWS[0]], "hours.csv, line 8738: hour 1 of week 1 is given twice"),
        ([HEADER, "1,1", *ROWS[1:]], "hours.csv, line 2, column 'load_mw' has no figure"),
        ([HEADER, "1,1,5,6", *ROWS[1:]], "hours.csv, line 2 has more cells"),
        ([HEADER, "1,0,5", *ROWS[1:]], "line 2, column 'hour': 0 is not one of 1 to 168"),
        ([HEADER, "1,1,-5", *ROWS[1:]], "line 2, column 'load_mw': -5 is negative"),
        ([HEADER, "1,1,lots", *ROWS[1:]], "line 2, column 'load_mw': 'lots'"),
        ([f"{HEADER},wnd_mw", *ROWS], "did you mean 'wind_mw'"),
        (["week,hour,demand", *ROWS], "line 1: no column gives load_mw"),
        ([HEADER, *(row + "e3" for row in ROWS)], "the unit is probably wrong"),
    ],
)
def test_a_bad_table_is_refused_at_its_line(load, lines, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(lines)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            "  - {id: B, max_mw: 9, fuel: gaz}\nfuel_prices: {gas: 3}\n",
            r"line 4.*unknown fuel 'gaz'.*'gas'",
        ),
        ("  - {id: B, max_mw: 9, fuel_per_h: [0, 1, 0]}\n", "line 4.*needs the fuel's name"),
        (
            "budgets:\n  - {name: w, units: [], weeks: [1, 9], at_most_mwh: 5}\n",
            "line 5.*names no unit",
        ),
        (
            "budgets:\n  - {name: w, units: [Z], weeks: [1, 9], at_most_mwh: 5}\n",
            "line 5.*unknown unit 'Z'",
        ),
        ("storage:\n  - {id: A, max_mw: 5, mwh: 9}\n", "line 5.*'A' is used twice"),
        ("storage:\n  - {id: S, max_mw: 5, mwh: 9, efficiency: 85}\n", "line 5.*efficiency"),
    ],
)
def test_a_bad_key_is_refused_at_its_line(load, more, message):
    with pytest.raises(InputError, match=f"plant.yaml, {message}"):
        load(more=more)


@pytest.mark.parametrize(
    "key", ["objective: expected_cost", "storage: [{id: S, max_mw: 5, mwh: 9}]"]
)
def test_what_needs_hours_says_so(tmp_path, key):
    (tmp_path / "plant.yaml").write_text(f"{PLANT}{key}\n")
    with pytest.raises(InputError, match=r"line 4.*needs hourly load"):
        load_plant(tmp_path / "plant.yaml")


def test_exports_of_load_wind_and_sun_become_weather_years(load):
    plant = load(
        export(
            "Load (GW)", lambda time: (100 + time.hour + time.minute) / 1000, days=728, minutes=30
        ),
        hours="[hours.csv, {file: wind.csv, kind: wind}, {file: sun.csv, kind: solar}]",
        wind=export("Wind (MW)", lambda time: time.isocalendar().week),
        sun=export("Solar (MW)", lambda time: 9 * (time.hour == 12)),
    )
    weeks = [week for week in plant.hours.weeks if week.week == 7]
    assert len(weeks) == 2
    for week in weeks:
        assert week.load_mw[:26] == (*range(115, 139), 115, 116)
        assert (set(week.wind_mw), week.solar_mw[11:14]) == ({7}, (0, 9, 0))


def test_growth_raises_the_load_and_leaves_the_weather(load, caplog):
    named = (f"{{file: {name}.csv, growth_percent: 10}}" for name in ("hours", "wind", "sun"))
    files = {"wind": export("Wind", lambda _: 20), "sun": export("Solar", lambda _: 5)}
    plant = load(export("Load", lambda _: 100), hours=f"[{', '.join(named)}]", **files)
    week = plant.hours.weeks[0]
    assert (week.load_mw[0], week.wind_mw[0], week.solar_mw[0]) == pytest.approx((110, 20, 5))
    assert "`growth_percent` is for demand, and leaves solar as it is" in caplog.text


def test_a_calendar_year_is_enough_but_half_of_one_is_not(load, caplog):
    year = export("Load", lambda time: 100, first=datetime(2025, 1, 1, tzinfo=UTC), days=365)
    assert len(load(year).hours.weeks) == 52
    assert "no whole week 1; a neighbour stands in" in caplog.text
    with pytest.raises(InputError, match="give a whole year of hours"):
        load(year[:4000])
    with pytest.raises(InputError, match="is not hourly"):
        load(export("Load", lambda time: 100, minutes=1440))


def test_an_hourly_forecast_keeps_its_hours_only_for_a_plant_with_hours(load):
    data = "\n".join(export("Load", lambda time: 100 + time.hour, days=7)).encode()
    (row,) = read_forecast(data, "new.csv", plant=load()).forecast.rows
    assert (row.hourly_load_mw[:3], row.peak_mw, row.mean_mw) == ((100, 101, 102), 123, 111.5)
    (row,) = read_forecast(data, "new.csv").forecast.rows
    assert "hourly_load_mw" not in row.model_dump()


def test_a_table_of_units_names_a_fuel_only_beside_what_it_burns(tmp_path):
    def unit(table):
        (tmp_path / "units.csv").write_text(table)
        (tmp_path / "p.yaml").write_text("name: p\nunits: units.csv\nfuel_prices: {gas: 3}\n")
        return load_plant(tmp_path / "p.yaml").units[0]

    assert unit("id,max_mw,Fuel\nA,10,coal\n").fuel is None
    read = unit("id,max_mw,Fuel,fuel_per_h\nA,10,gas,5 2 0.5\n")
    assert (read.fuel, read.fuel_per_h) == ("gas", (5, 2, 0.5))
