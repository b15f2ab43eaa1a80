from datetime import UTC, datetime, timedelta

import pytest

from mpc_gms.model.plant import Plant
from tests.files.series.samples import (
    demand,
    later,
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


def plant_in(zone):
    return Plant(name="p", timezone=zone, units=[{"id": "G", "max_mw": 50_000}])


def test_stamps_say_which_end_a_time_marks():
    times = moments("2027-02-07", days=16)[5:-3]
    text = lines("time,load", lambda t: f"{later(t, 60):%Y-%m-%d %H:%M},{load(t)}", times)
    assert demand(text, stamps="ending") == weeks_of(HOURS)
    assert demand(text) != weeks_of(HOURS)
    assert "else give --stamps ending" in notes(text)


@pytest.mark.parametrize("stamps", [None, "beginning", "ending"])
def test_a_file_with_both_ends_reads_alike_whatever_stamps_say(stamps):
    text = lines("start,end,load", lambda t: f"{t},{later(t, 60)},{load(t)}", HOURS)
    assert demand(text, stamps=stamps) == weeks_of(HOURS)


def test_stamps_overrule_what_the_file_suggests():
    text = plain(HOURS, "hour ending,load")
    assert demand(text, stamps="beginning") == weeks_of(HOURS) != demand(text)


@pytest.mark.parametrize("first", ["2027-03-22", "2027-10-25"])
@pytest.mark.parametrize("minutes", [15, 60])
def test_both_daylight_saving_days_keep_all_their_samples(first, minutes):
    times = moments(first, minutes=minutes, zone="Europe/Berlin")
    assert demand(plain(times)) == weeks_of(times)


def test_week_53_is_a_week_of_its_own():
    assert list(demand(plain(moments("2026-12-21", days=21)))) == [
        "2026-W52",
        "2026-W53",
        "2027-W01",
    ]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Los_Angeles", "Asia/Kolkata"])
@pytest.mark.parametrize(
    ("header", "form"), [("time", "%Y-%m-%dT%H:%MZ"), ("Time (UTC)", "%Y-%m-%d %H:%M")]
)
def test_stated_offsets_fall_into_the_plants_weeks(zone, header, form):
    times = moments("2027-10-25", minutes=30, zone=zone)
    text = lines(f"{header},load", lambda t: f"{t.astimezone(UTC):{form}},{load(t)}", times)
    assert demand(text, plant_in(zone)) == weeks_of(times) != demand(text)


def test_without_offsets_a_plant_does_not_move_the_weeks():
    assert demand(plain(HOURS), plant_in("Asia/Tokyo")) == weeks_of(HOURS)
    assert "it states no offsets" in notes(plain(HOURS), plant_in("Asia/Tokyo"))


def test_without_a_plant_offsets_leave_the_files_own_clock():
    times = moments(zone="Asia/Tokyo")
    assert demand(lines("t,mw", lambda t: f"{t.isoformat()},{load(t)}", times)) == weeks_of(times)


def test_a_change_of_step_weighs_each_sample_by_its_length():
    hourly, quarters = moments(days=10), moments("2027-02-18", days=11, minutes=15)
    rows = [f"{t:%Y-%m-%d %H:%M},100" for t in hourly]
    rows += [f"{t:%Y-%m-%d %H:%M},200" for t in quarters]
    assert demand("\n".join(["time,energy (MWh)", *rows])) == {
        "2027-W06": (100, 100),
        "2027-W07": (800, pytest.approx((3 * 100 + 4 * 800) / 7)),
        "2027-W08": (800, 800),
    }


@pytest.mark.parametrize(
    "lost",
    [lambda t: t.weekday() == 2, lambda t: t.hour % 4 == 1, lambda t: t.hour % 2],
    ids=["a whole day", "a quarter", "every other"],
)
@pytest.mark.parametrize("as_blanks", [True, False])
def test_a_week_with_too_few_samples_is_left_out_and_named(lost, as_blanks):
    times = moments(days=21)
    gone = {t for t in times[168:336] if lost(t)}
    rows = times if as_blanks else [t for t in times if t not in gone]
    text = plain(rows, value=lambda t: "n/a" if t in gone else load(t))
    assert demand(text) == weeks_of(times[:168] + times[336:])
    assert "too few samples: 2027-W07 (" in notes(text)


def test_a_few_missing_values_only_leave_the_mean():
    markers = dict(zip(HOURS[3:], ["", "-", "N/A", "#N/A", "NaN", "null", "-999"], strict=False))
    text = plain(HOURS, value=lambda t: markers.get(t, load(t)))
    assert demand(text) == weeks_of([t for t in HOURS if t not in markers])


def test_no_whole_week_is_refused_by_name():
    assert "too few samples in 2027-W06" in refusal(plain(HOURS[:100]))


def test_daily_energy_gives_mean_power():
    text = plain(moments(minutes=1440), "day,GWh", lambda t: 24 + 24 * (t.weekday() == 0))
    assert demand(text)["2027-W06"] == pytest.approx((2000, 8000 / 7))


def test_daily_peaks_give_no_mean():
    text = plain(moments(minutes=1440), "day,peak load", lambda t: t.day)
    assert demand(text) == {"2027-W06": (14, None), "2027-W07": (21, None)}


@pytest.mark.parametrize(
    "text",
    [
        "Year,Week,Demand\n2026,53,10\n2027,1,20",
        "Jahr;KW;Last\n2026;KW 53;10\n2027;KW 1;20",
        "week,demand\n2026-W53,10\n2027-W01,20",
        "week,demand\n2026-53,10\n2027-01,20",
        "week,demand\n202653,10\n202701,20",
        "week starting,demand\n2026-12-27,10\n2027-01-03,20",
        "week ending,demand\n2027-01-03,10\n2027-01-10,20",
        "date,demand\n2027-01-03,10\n2027-01-10,20",
    ],
)
def test_weekly_rows_are_peaks(text):
    assert demand(text) == {"2026-W53": (10, None), "2027-W01": (20, None)}


def test_week_numbers_without_a_year_are_a_profile():
    assert demand("Week,Load\n1,10\n2,20\n53,5") == {
        "1": (10, None),
        "2": (20, None),
        "53": (5, None),
    }


def test_monthly_values_are_refused():
    text = "month,load\n2027-01-01,5\n2027-02-01,6\n2027-03-01,7\n2027-04-01,7"
    assert "at least every week" in refusal(text)


def test_rows_sent_twice_count_once():
    assert demand(plain(HOURS + HOURS[:30])) == weeks_of(HOURS)


def test_two_values_for_one_time_are_refused_with_both_lines():
    message = refusal(plain(HOURS) + "2027-02-08 02:00,7\n")
    assert "line 338: 2027-02-08 02:00 is given again, with another value than at line 4" in message


def test_the_latest_publication_of_a_time_wins():
    issues = {"2027-02-01 09:00": load, "2027-01-25 09:00": lambda t: 5}
    rows = [f"{at},{t:%Y-%m-%d %H:%M},{value(t)}" for at, value in issues.items() for t in HOURS]
    assert demand("\n".join(["published,time,load", *rows])) == weeks_of(HOURS)


@pytest.mark.parametrize("written", ["2027-02-30 01:00", "2027-02-09 25:00", "Tuesday", ""])
def test_a_bad_time_among_the_data_is_refused_with_its_line(written):
    assert "line 27" in refusal(plain(HOURS).replace("2027-02-09 01:00", written))


def test_a_stray_century_is_refused_with_its_line():
    message = refusal(plain(HOURS).replace("2027-02-09 01:00", "2207-02-09 01:00"))
    assert "line 27" in message
    assert "limit of 100 years" in message


def test_time_columns_can_be_named():
    text = lines("a,b,c,d,e", lambda t: f"{t:%Y,%m,%d,%H},{load(t)}", HOURS)
    assert "--time-column" in refusal(text)
    assert demand(text, time_column=list("abcd"), column="e") == weeks_of(HOURS)


def test_a_past_year_becomes_a_whole_profile_with_growth():
    year = moments("2025-01-01", days=365, minutes=360)
    text = plain(year, value=lambda t: 1000 + t.isocalendar().week)
    reading = read(text, profile=True, growth_percent=10)
    peaks = {row.week: row.peak_mw for row in reading.forecast.rows}
    assert list(peaks) == list(range(1, 53))
    assert peaks[30] == pytest.approx(1030 * 1.1)
    assert peaks[1] == pytest.approx((1052 + 1002) / 2 * 1.1)
    assert "filled in between its neighbours: week 1" in reading.notes


def test_a_profile_takes_the_newest_of_several_years():
    mondays = [datetime(2020, 1, 6, tzinfo=UTC) + timedelta(weeks=n) for n in range(104)]
    weeks = demand(plain(mondays, value=lambda t: t.isocalendar().year), profile=True)
    assert weeks == {str(number): (2021, None) for number in range(1, 53)}
