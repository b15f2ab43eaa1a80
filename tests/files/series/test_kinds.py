from zoneinfo import ZoneInfo

import pytest

from tests.files.fleet_samples import plant_of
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

HOURS = moments()
WEEKS = weeks_of(HOURS)


def by_area(header, areas):
    rows = (f"{t:%Y-%m-%d %H:%M},{name},{value(t)}" for t in HOURS for name, value in areas.items())
    return "\n".join([header, *rows])


def prices(text, **options):
    return [row.price_per_mwh for row in read(text, **options).forecast.rows]


@pytest.mark.parametrize(
    ("header", "price"), [("Tariff (p/kWh)", 72), ("DayAheadPriceGBP", 7.2), ("Rate $/kWh", 7200)]
)
def test_a_price_is_known_by_its_header_and_kept_for_each_mwh(header, price):
    assert prices(plain(HOURS, f"time,{header}", lambda _: 7.2), column=header) == [price] * 2


def test_the_prices_of_several_areas_are_averaged():
    text = by_area("time,area,price", {"X": lambda _: 30, "Y": lambda _: 50})
    assert prices(text, where="area=*") == [40, 40]


def test_absent_hours_and_a_run_of_zero_prices_are_pointed_out():
    some = [t for t in HOURS if t.hour not in (3, 4)]
    assert "lack 28 intervals" in notes(plain(some, "time,price"))
    assert "48 in a row are zero" in notes(plain(HOURS, "time,price", lambda t: 9 * (t.day < 20)))


def test_solar_is_not_demand():
    assert "is solar power, not demand" in refusal(plain(HOURS, "time,PV output (MW)"))


@pytest.mark.parametrize("name", ["Total", "Country"])
def test_a_total_is_not_added_to_its_zones(name):
    parts = {"X": lambda t: load(t) / 4, name: load, "Y": lambda t: load(t) * 3 / 4}
    assert demand(by_area("time,zone,load", parts), where="zone=*") == WEEKS
    row = lambda t: f"{t:%Y-%m-%d %H:%M}," + ",".join(str(mw(t)) for mw in parts.values())  # noqa: E731
    wide = lines(f"time,{','.join(parts)}", row, HOURS)
    assert f"'{name}' is the sum of the other" in refusal(wide, column=list(parts))


def test_a_banner_for_each_day_and_a_stray_header_are_skipped():
    def row(t):
        return f"{t:%d %B %Y},,\n" * (t.hour == 0) + f"{t:%Y-%m-%d},{t.hour + 1},{load(t)}"

    assert demand(lines("Day,Hour ending,Load", row, HOURS)) == WEEKS
    text = lines("time,low,high", lambda t: f"{t:%Y-%m-%d %H:%M},1,{load(t)}", HOURS)
    assert demand(text + "2027-02-22 00:00,high,low\n", column="high") == WEEKS


def test_a_map_names_the_series_and_the_notes_name_what_is_left():
    text = lines("Kiedy,A,B", lambda t: f"{t:%Y-%m-%d %H:%M},1,{load(t)}", HOURS)
    assert demand(text, map={"demand": "B", "time": "Kiedy"}) == WEEKS
    assert "ignored the columns 'A'" in notes(text, map=["demand=B"])


@pytest.mark.parametrize(
    ("header", "pairs"),
    [
        ("year,week,Peak (GW)", {}),
        ("Rok,Tydzien,Szczyt", {"year": "Rok", "week": "Tydzien", "peak_mw": "Szczyt (GW)"}),
    ],
)
def test_the_weekly_table_may_give_a_year_and_another_measure(header, pairs):
    found = demand(f"{header}\n2026,53,0.4\n2027,1,0.5", map=pairs)
    assert found == {"2026-W53": (400, None), "2027-W01": (500, None)}


def test_times_in_a_named_zone_fall_into_the_plants_weeks():
    plant = plant_of("G1", timezone="Europe/Helsinki")
    hours = moments(zone="Europe/Helsinki")
    text = plain([t.astimezone(ZoneInfo("Europe/Paris")) for t in hours], "MTU (CET/CEST),load")
    assert demand(text, plant, force=True) == weeks_of(hours)
