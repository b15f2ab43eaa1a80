import csv
import io
from datetime import date, datetime

import pytest

from mpc_gms import load_plant, plan
from mpc_gms.files.exports.formats import export_plan
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.base import InputError
from tests.control.works import task, week, works
from tests.files.series.workbooks import xlsx

PLANT = works(
    [task("A"), task("B", id="major"), task("B", id="wash", days=2, starts_on="saturday")],
    timezone="Europe/Berlin",
)


def rows_of(data, **options):
    data = data if isinstance(data, bytes) else data.encode()
    bookings = read_schedule(data, "schedule.csv", PLANT, **options).schedule.bookings
    return [(row.task, row.unit, str(row.first_day), str(row.last_day)) for row in bookings]


@pytest.mark.parametrize(
    "table",
    [
        "task,start,end\nA,2027-03-17,2027-03-30",
        "Outage plan 2027\n\nUnit;From;To;Remarks\na;17.03.2027;30.03.2027;rotor",
        "Generator,Start date,End date\nA,3/17/2027,3/30/2027",
        "task,first_day,last_day\nA,17 March 2027,30 Mar 2027",
        "Unit,Task,Planned start,Duration (days)\nA,,2027-03-17,14",
        "task,start,weeks\nA,2027-03-17,2",
        "task,start,end\nA,2027-03-17 06:00,2027-03-31 00:00",
        "task,start,end\nA,2027-03-16T23:30Z,2027-03-30T12:00Z",
        '{"rows": [{"task": "A", "start": "2027-03-17", "end": "2027-03-30"}]}',
        '[{"unit": "A", "first_day": "2027-03-17", "last_day": "2027-03-30"}]',
        xlsx(
            Notes=[["Agreed with the stations"]],
            Plan=[
                ["Unit", "Start", "End"],
                ["A", date(2027, 3, 17), datetime.fromisoformat("2027-03-30")],
            ],
        ),
    ],
    ids=range(11),
)
def test_each_way_of_writing_a_row_gives_its_days(table):
    assert rows_of(table) == [("A", "A", "2027-03-17", "2027-03-30")]


@pytest.mark.parametrize(
    ("row", "days"),
    [
        ("A,2027-W11,", ("2027-03-15", "2027-04-04")),
        ("A,2027-03-17,", ("2027-03-17", "2027-04-06")),
        ("A,2027-W11,2027-W12", ("2027-03-15", "2027-03-28")),
        ("A,52,1", ("2027-12-27", "2028-01-09")),
        ("wash,2027-W11,", ("2027-03-20", "2027-03-21")),
        ("wash,2027-W11,2027-W11", ("2027-03-20", "2027-03-21")),
    ],
)
def test_what_a_row_leaves_open_comes_from_its_task(row, days):
    assert rows_of(f"task,start,end\n{row}", year=2027)[0][2:] == days


def test_every_row_that_cannot_be_matched_is_named():
    table = (
        "task,unit,start,end\nA,A,2027-03-17,2027-03-30\nmayor,,2027-04-01,\n,B,2027-04-01,\n"
        "wash,A,2027-04-01,\nleak,Z,2027-04-01,2027-04-02\nleak,C,2027-04-01,\n"
        "major,B,2027-04-09,2027-04-02"
    ).replace("\n,B", "\nB,B")
    with pytest.raises(InputError) as refusal:
        rows_of(table)
    expected = [
        "line 3: unknown task 'mayor'; did you mean 'major'?",
        "line 4: B has the tasks major, wash; say which",
        "line 5: wash is a task of B, not of A",
        "line 6: unknown unit 'Z'",
        "line 7: a one-off job needs an end",
        "line 8: the last day, 2027-04-02, is before the first",
    ]
    lines = str(refusal.value).splitlines()
    assert all(words in line for words, line in zip(expected, lines, strict=True))


def edited_export(**cells):
    found = plan(works([task("A", days=9, starts_on="wednesday", window=(11, 12))]), week(1))
    (row,) = csv.DictReader(io.StringIO(export_plan(found, "csv").decode("utf-8-sig")))
    row |= cells
    return f"{','.join(row)}\n{','.join(row.values())}", {row["order"]: found.outages[0].first_day}


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        ({}, ("2027-03-17", "2027-03-25")),
        ({"start": "2027-W13"}, ("2027-03-31", "2027-04-08")),
        ({"start": "2027-03-29"}, ("2027-03-29", "2027-04-06")),
        ({"end": "2027-W13"}, ("2027-03-17", "2027-04-04")),
        ({"start": "2027-W13", "end": "2027-W14"}, ("2027-03-31", "2027-04-08")),
        ({"last_day": "2027-04-01"}, ("2027-03-17", "2027-04-01")),
        ({"first_day": "2027-05-03", "last_day": "2027-05-05"}, ("2027-05-03", "2027-05-05")),
    ],
)
def test_either_the_weeks_or_the_days_of_an_export_can_be_edited(cells, days):
    table, published = edited_export(**cells)
    assert rows_of(table, published=published)[0][2:] == days


def test_an_export_whose_weeks_and_days_disagree_is_a_question_when_nothing_tells_which_is_new():
    with pytest.raises(InputError, match="the weeks say 2027-W11 to 2027-W12, but the days say"):
        rows_of(edited_export(first_day="2027-05-03", last_day="2027-05-05")[0])


def test_a_plant_file_names_its_schedule_and_its_readings(tmp_path):
    (tmp_path / "booked.csv").write_text("task,start,end\nG1,17.03.2027,30.03.2027\n")
    meters = tmp_path / "meters.csv"
    meters.write_text(
        "Unit;Date;Running hours;Starts\ng1;31.01.2027;1200,5;7\nG1;28.02.2027;1500;\n"
    )
    (tmp_path / "plant.yaml").write_text(
        "name: works\nunits: [{id: G1, max_mw: 5}]\nmaintenance: [{unit: G1, days: 2}]\n"
        "schedule: booked.csv\nreadings: meters.csv\n"
    )
    plant = load_plant(tmp_path / "plant.yaml")
    assert plant.schedule.bookings[0].last_day == date(2027, 3, 30)
    assert [(one.running_hours, one.starts) for one in plant.readings] == [
        (1200.5, 7),
        (1500, None),
    ]
    meters.write_text(meters.read_text().replace("1500", "150"))
    with pytest.raises(InputError, match=r"meters.csv, line 3: running_hours of G1 falls"):
        load_plant(tmp_path / "plant.yaml")


@pytest.mark.parametrize("status", ["Cancelled", "withdrawn", "Superseded", "inactive", "Annulé"])
def test_a_row_that_is_no_longer_in_force_books_nothing(status):
    text = (
        f"task,start,end,status\nA,2027-03-01,2027-03-14,{status}\nA,2027-05-03,2027-05-16,Booked"
    )
    bookings = read_schedule(text.encode(), "schedule.csv", PLANT).schedule.bookings
    assert [str(row.first_day) for row in bookings if not row.cancelled] == ["2027-05-03"]
