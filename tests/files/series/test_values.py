import pytest

from tests.files.series.samples import (
    demand,
    lines,
    load,
    moments,
    notes,
    plain,
    read,
    refusal,
    weeks_of,
)
from tests.files.series.workbooks import xlsx

HOURS, QUARTERS = moments(), moments(minutes=15)
TWO_COLUMNS = lines("time,North,South", lambda t: f"{t:%Y-%m-%d %H:%M},{load(t) - 9},9", HOURS)
TWO_ZONES = lines(
    "time,zone,load",
    lambda t: f"{t:%Y-%m-%d %H:%M},North,{load(t) - 9}\n{t:%Y-%m-%d %H:%M},West,9",
    HOURS,
)


def wind(text, **options):
    return read(text, kind="wind", **options).forecast.rows[0].wind_mw


@pytest.mark.parametrize(
    ("name", "per_mw"),
    [
        ("load_kw", 1000),
        ("LoadKW", 1000),
        ("Load (GW)", 0.001),
        ("Load [W]", 1e6),
        ("Load in megawatts", 1),
        ("ConsumptionMWh", 0.25),
        ("energy kWh", 250),
        ("Energy (GWh)", 0.00025),
        ("Förbrukning MWh/h", 1),
        ("Carga (MWmed)", 1),
        ("Load (10 MW)", 0.1),
        ("Потребление МВт", 1),
        ("Gwent", 1),
        ("KW3", 1),
        ("Town (100 MW)", 1),
    ],
)
def test_the_header_gives_the_unit(name, per_mw):
    text = plain(QUARTERS, f"time,{name}", lambda t: load(t) * per_mw)
    assert demand(text) == weeks_of(QUARTERS)


def test_the_unit_flag_overrules_the_header():
    text = plain(QUARTERS, "time,load MW", lambda t: load(t) * 250)
    assert demand(text, unit="kwh") == weeks_of(QUARTERS)


def test_an_assumed_unit_is_reported():
    assert "MW, assumed (else give --unit)" in notes(plain(HOURS))


def test_columns_are_summed_before_the_peak_is_taken():
    text = lines("time,a MW,b kW", lambda t: f"{t},{t.hour},{(30 - t.hour) * 1000}", HOURS)
    assert demand(text, column=["a MW", "b kW"])["2027-W06"] == (30, 30)


def test_a_row_that_lacks_one_summed_column_is_missing():
    text = TWO_COLUMNS.replace(",9\n", ",\n", 1)
    assert demand(text, column=["north", "SOUTH"]) == weeks_of(HOURS[1:])


def test_several_numeric_columns_are_listed_for_choice():
    assert "'North', 'South'; name one with --column" in refusal(TWO_COLUMNS)


def test_a_misspelt_column_gets_a_suggestion():
    assert "did you mean 'North'?" in refusal(TWO_COLUMNS, column="Norht")


def test_a_column_is_not_summed_with_itself():
    assert "named twice" in refusal(TWO_COLUMNS, column=["North", "north"])


def test_zones_in_rows_are_never_mixed_unasked():
    assert "--where 'zone=North', or sum them all with --where 'zone=*'" in refusal(TWO_ZONES)


@pytest.mark.parametrize("where", [["zone=*"], ["Zone=north", "zone=West"]])
def test_zones_in_rows_can_be_summed(where):
    assert demand(TWO_ZONES, where=where) == weeks_of(HOURS)


def test_one_zone_can_be_chosen():
    assert demand(TWO_ZONES, where="zone=West")["2027-W06"] == (9, 9)
    assert "choose from 'North', 'West'" in refusal(TWO_ZONES, where="zone=East")


def test_two_sheets_of_data_are_listed_for_choice():
    rows = [line.split(",") for line in plain(HOURS).splitlines()]
    data = xlsx(North=rows, South=rows[:169])
    assert "'North', 'South'; name one with --sheet" in refusal(data)
    assert demand(data, sheet="south") == weeks_of(HOURS[:168])


def test_totals_footers_and_repeated_headers_are_skipped():
    text = plain(HOURS[:168]) + "Total,99999\n\n" + plain(HOURS[168:]) + "Sum,1\n336 rows\n"
    assert demand(text) == weeks_of(HOURS)
    assert "line 170, 172, 341, 342" in notes(text)


def test_a_second_header_with_other_columns_is_refused():
    text = TWO_COLUMNS + TWO_COLUMNS.replace("North,South", "South,North")
    assert "line 338: a table with other columns" in refusal(text, column="North")


def test_an_unquoted_thousands_mark_is_refused():
    assert "more cells than the header" in refusal(plain(HOURS, value=lambda t: f"{load(t):,}"))


def test_whole_thousands_between_commas_are_read_and_reported():
    text = plain(HOURS, value=lambda t: '"12,345"')
    assert demand(text)["2027-W06"] == (12345, 12345)
    assert "decimal point" in notes(text)
    assert "--decimal" in refusal(text.replace(',"', ';"').replace("time,", "time;"))


def test_text_among_the_values_is_refused_with_its_line():
    text = plain(HOURS, value=lambda t: "12O5" if t == HOURS[8] else load(t))
    assert "line 10, column 'load': '12O5' is not a number" in refusal(text)


def test_a_spike_is_kept_but_pointed_out():
    text = plain(HOURS, value=lambda t: 5000 if t == HOURS[8] else 500)
    assert demand(text)["2027-W06"][0] == 5000
    assert "check line 10" in notes(text)


def test_negative_demand_is_refused():
    assert "demand is negative" in refusal(plain(HOURS, value=lambda t: -load(t)))


def test_a_figure_in_the_title_is_not_a_unit():
    assert demand("Installed,5 GW\nLargest unit: 0.5 GW\n" + plain(HOURS)) == weeks_of(HOURS)


def test_a_lone_column_of_wind_is_not_taken_for_demand():
    row = read(plain(HOURS, "time,Wind output", lambda t: 7)).forecast.rows[0]
    assert (row.peak_mw, row.wind_mw) == (None, 7)


def test_wind_is_the_weeks_mean():
    assert wind(plain(HOURS, value=lambda t: t.hour)) == 11.5


@pytest.mark.parametrize(
    ("speed", "share"), [(2, 0), (7.5, (7.5**3 - 27) / (12**3 - 27)), (12, 1), (25, 1), (26, 0)]
)
def test_wind_speed_goes_through_the_usual_curve(speed, share):
    text = plain(HOURS, "time,wind (m/s)", lambda t: speed)
    assert wind(text, wind_capacity_mw=200) == pytest.approx(200 * share)
    assert "full power at 12 m/s" in notes(text, wind_capacity_mw=200)


def test_each_speed_is_converted_before_the_mean_is_taken():
    text = plain(HOURS, "time,speed km/h", lambda t: 36 * (t.hour % 2))
    assert wind(text, wind_capacity_mw=100, turbine_curve="4:0,8:0.5,12:1,20:1") == 37.5


def test_wind_speed_needs_the_farms_size():
    text = plain(HOURS, "time,wind_speed", lambda t: 8)
    assert "--wind-capacity-mw" in refusal(text, kind="wind")


def test_capacity_factors_are_scaled_by_the_farms_size():
    assert wind(plain(HOURS, "time,cf", lambda t: 0.25), wind_capacity_mw=80) == 20


@pytest.mark.parametrize("curve", ["12,3,25", "3,12", "3:0,12:200", "fast", "nan,12,25"])
def test_an_impossible_curve_is_refused(curve):
    text = plain(HOURS, "time,m/s", lambda t: 8)
    assert "is not a curve" in refusal(text, wind_capacity_mw=1, turbine_curve=curve)


def test_a_price_is_not_taken_for_demand():
    text = plain(HOURS, "time,Price [EUR/MWh]", lambda t: t.hour - 20)
    assert "--kind price" in refusal(text, kind="demand")
    assert read(text, column="price").forecast.rows[0].price_per_mwh == -8.5
    assert read(text, kind="price").forecast.rows[0].price_per_mwh == -8.5
