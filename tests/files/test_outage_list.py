from datetime import datetime, timedelta
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpc_gms.files.outage_list import is_outage_list, read_outages
from mpc_gms.model.base import InputError
from tests.files.fleet_samples import plant_of
from tests.files.outage_samples import read
from tests.files.series.workbooks import xlsx

MONDAY = datetime.fromisoformat("2027-01-18")  # 2027-W03


def weekly(listed):
    """What each unit loses on the worst day of each week, as runs of weeks."""
    worst, runs = {}, []
    for outage in listed:
        for week in outage.start.through(outage.end):
            worst[outage.unit, week] = max(
                worst.get((outage.unit, week), 0), outage.derate_mw or inf
            )
    for (unit, week), mw in sorted(worst.items()):
        if worst.get((unit, week - 1)) != mw:
            runs.append([unit, str(week), 0, None if mw == inf else mw])
        runs[-1][2] += 1
    return sorted(map(tuple, runs), key=lambda run: run[1])


def daily(listed):
    days = [(o, range((o.last_day - o.first_day).days + 1)) for o in listed]
    return [(o.first_day + timedelta(n), o.derate_mw or 100) for o, own in days for n in own]


def outages(data, **options):
    return weekly(read(data, **options).outages)


def test_the_days_of_a_list_come_back_as_given():
    table = (
        "unit,start,end,mw\nG1,2027-01-20 06:00,2027-02-03 18:00,\n"
        "G2,2027-01-19,2027-01-19,30\nG2,2027-01-22 08:00,2027-01-24 00:00,30"
    )
    assert [(o.unit, str(o.first_day), str(o.last_day)) for o in read(table).outages] == [
        ("G2", "2027-01-19", "2027-01-19"),
        ("G1", "2027-01-20", "2027-02-03"),
        ("G2", "2027-01-22", "2027-01-23"),
    ]


@pytest.mark.parametrize(
    "table",
    [
        "unit,start,end,mw\nG1,2027-W03,2027-W04,40",
        "unit,start,weeks,derate_mw\nG1,2027-W03,2,40",
        "Unit;From;To;Unavailable capacity (kW)\ng1;18.01.2027;31.01.2027;40000",
        "unit,start,end,mw\nG1,2027-01-24 23:30,2027-01-25 00:30,40",
        "unit,start,end,mw\nG1,2027-01-18 00:00,2027-02-01 00:00,40",
        "unit,start,end,mw\nG1,2027-01-17T23:00Z,2027-01-31T23:00Z,40",
        "unit,Start (UTC),End (UTC),mw\nG1,2027-01-17 23:00,2027-01-31 23:00,40",
        "Resource,Start Date,Start Time,End Date,End Time,Outage MW\n"
        "G1,1/18/2027,6:00 AM,2/1/2027,00:00,40",
        "Unit name,Unavailability period,Installed capacity (MW),Available capacity (MW)\n"
        "G1,20.01.2027 06:00 - 27.01.2027 18:00,100,60",
        "unit,start,days,mw,status\nG1,2027-01-22,4,40,Approved\nG2,2027-01-22,4,40,Cancelled",
        "unit,week,mw\nG1,2027-W03,40\nG1,2027-W04,40\nG1,2027-W05,0\nG2,2027-W05,",
        "unit,Date,Hour,Outage MW\nG1,2027-01-24,23,40\nG1,2027-01-24,24,40\nG1,2027-01-25,1,40",
        "unit,Date,Time,MW\nG1,2027-01-24,23:00,40\nG1,2027-01-24,23:30,40\nG1,2027-01-25,0:00,40",
        "unit,Interval ending,MW\nG1,2027-01-25 00:00,40\nG1,2027-02-01 00:00,40",
        "RESOURCE NAME,RESOURCE ID,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,"
        "CURTAILMENT MW,RESOURCE PMAX MW\nNorth,G1,2027-01-18 06:00,2027-01-26 06:00,40,100",
        "unit,start,end,mw\nG1,46405.25,46419,40",
        xlsx(
            Outages=[
                ["Unit", "Start", "End", "MW"],
                ["G1", MONDAY, MONDAY + timedelta(hours=5), 40],
                ["G1", MONDAY + timedelta(days=8), MONDAY + timedelta(weeks=2), 40],
            ]
        ),
    ],
    ids=range(17),
)
def test_each_way_of_writing_a_derate_gives_the_weeks_that_it_touches(table):
    assert outages(table) == [("G1", "2027-W03", 2, 40)]
    assert is_outage_list(table if isinstance(table, bytes) else table.encode(), "list")


@pytest.mark.parametrize("mw", ["", "100", "104", "full"])
def test_no_figure_or_the_whole_capacity_is_a_full_outage(mw):
    table = f"unit,start,end,mw\nG1,2026-12-21,2027-01-04,{mw}"
    assert outages(table) == [("G1", "2026-W52", 3, None)]


def test_a_list_without_megawatts_says_which_columns_it_did_not_read():
    reading = read("unit,start,weeks,Impact\nG1,2027-W03,1,40")
    assert reading.notes == (
        "each row is a full outage, as no column gives MW",
        "ignored the columns 'Impact'",
    )


def test_a_doubtful_decimal_mark_is_settled_by_the_size_of_the_unit_or_asked_for():
    table = "unit;start;weeks;mw\nG1;2027-W03;1;6.493"
    assert outages(table) == [("G1", "2027-W03", 1, 6.493)]
    large = plant_of("G1", units=[{"id": "G1", "max_mw": 7000}])
    with pytest.raises(InputError, match="--decimal"):
        read_outages(table.encode(), "outages.csv", large)


def test_losses_add_up_only_while_they_overlap():
    table = (
        "unit,start,end,mw\nG1,2027-01-18,2027-01-19,30\nG1,2027-01-20,2027-01-28,50\n"
        "G1,2027-01-27,2027-02-02,20\nG1,2027-01-27,2027-02-02,20"
    )
    expected = [("G1", "2027-W03", 1, 50), ("G1", "2027-W04", 1, 70), ("G1", "2027-W05", 1, 20)]
    assert outages(table) == expected


def test_rows_for_one_interval_add_up_and_what_happened_replaces_what_was_expected():
    table = (
        "Trading Date,Trading Interval,Facility Code,Outage Type,"
        "Ex-Ante Outage (MW),Ex-Post Outage (MW)\n"
        "17-01-2027,18-01-2027 00:00,G1,Forced,6.493,\n"
        "17-01-2027,18-01-2027 00:00,G1,Planned,93.507,\n"
        "17-01-2027,18-01-2027 00:00,G2,Forced,80,25\n"
        "17-01-2027,18-01-2027 00:30,G2,Forced,20,\n"
    )
    assert outages(table) == [("G1", "2027-W03", 1, None), ("G2", "2027-W03", 1, 25)]
    assert read(table).outages[0].reason == "Forced; Planned"


def test_every_unknown_unit_is_named_whether_refused_or_skipped():
    table = "unit,start,weeks\nG1,2027-W03,1\nX8,2027-W03,1\nX9,2027-W03,1"
    with pytest.raises(InputError, match=r"line 3: the plant has no unit 'X8', 'X9'.*skip-unknown"):
        read(table)
    reading = read(table, skip_unknown=True)
    assert (len(reading.outages), reading.unknown_units) == (1, ("X8", "X9"))
    assert "'X8', 'X9'" in reading.notes[0]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("unit,start,end\nG1,2027-W05,2027-W04", "line 2: the end '2027-W04' is before"),
        ("unit,start,end\nG1,,2027-W05", "give the start"),
        ("unit,start,end\nG1,5,6", "has no year"),
        ("unit,start,weeks\nG1,2027-W05,1e14", "over 520 weeks"),
        ("unit,start,weeks\nG1,2999-W52,9", "check its end"),
        ("unit,start,end\nG1,01/02/2027,03/04/2027", "--date-order"),
        ("unit,start,mw\nG1,2027-W05,5", "no end"),
        ("unit,start,duration\nG1,2027-W05,5", "weeks, days or hours"),
        ("unit,start,weeks,mw\nG1,2027-W05,1,-5", "negative"),
        ("unit,start,weeks,mw\nG1,2027-W05,1,40000", "kW"),
        ("unit,start,weeks,Impact MW\nG1,2027-W05,1,40", "what is lost or what is left.*--map"),
        ("unit,start,weeks,Capacity (MW)\nG1,2027-W05,1,40", "what is lost or what is left.*--map"),
        ("week,peak_mw\n1,100", "no column gives unit"),
    ],
)
def test_a_fault_is_named_with_its_place_and_mend(table, words):
    with pytest.raises(InputError, match=words):
        read(table)


@pytest.mark.parametrize(
    "table",
    [
        "week,peak_mw\n1,100",
        "time,value,unit\n2027-01-18 00:00,100,MW",
        "start,end,load,unit\n2027-01-18 00:00,2027-01-18 01:00,100,MW",
        "id,timestamp,mw\n1,2027-01-18 00:00,100",
        "name,time,mw\nNorth,2027-01-18 00:00,100",
    ],
)
def test_a_forecast_is_not_taken_for_an_outage_list(table):
    assert not is_outage_list(table.encode(), "forecast")


@pytest.mark.long
@given(
    st.lists(
        st.tuples(st.integers(0, 900), st.integers(1, 400), st.integers(1, 70)),
        min_size=1,
        max_size=6,
        unique=True,
    )
)
def test_each_day_loses_what_its_worst_hour_loses_in_either_form_and_any_order(losses):
    def hour(number):
        return MONDAY + timedelta(hours=number)

    by_hour = {}
    for begins, hours, mw in losses:
        for number in range(begins, begins + hours):
            by_hour[number] = by_hour.get(number, 0) + mw
    expected = {}
    for number, mw in by_hour.items():
        day = hour(number).date()
        expected[day] = min(100, max(mw, expected.get(day, 0)))
    rows = [f"G1,{hour(begins)},{hour(begins + hours)},{mw}" for begins, hours, mw in losses]
    found = read("\n".join(["unit,start,end,mw", *rows])).outages
    assert daily(found) == sorted(expected.items())
    assert read("\n".join(["unit,start,end,mw", *reversed(rows)])).outages == found
    intervals = [f"G1,{hour(number)},{mw}" for number, mw in by_hour.items()]
    assert daily(read("\n".join(["unit,time,mw", *intervals])).outages) == daily(found)
