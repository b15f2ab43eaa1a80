import csv
import io
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from icalendar import Calendar

from mpc_gms.files.exports.formats import export_plan, write_plan
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Outage, Plan, PlannedWeek, Terms
from mpc_gms.model.weeks import Week
from tests.files.fleet_samples import plant_of

START = Week.of(2026, 50)
AWKWARD = ["=1+1", "+A1", "-x", "@sum", "'=quoted", "007", 'a,"b"', "a;=1", "#1", "Total", "Süd"]


def plan_of(*ids, shift=0):
    starts = {name: START + (number + shift) for number, name in enumerate(ids)}
    return Plan(
        plant="=works",
        start=START,
        objective="cost",
        value=1.5,
        terms=Terms(unserved_energy=1, reserve_shortfall=1, move_cost=0, notice_weeks=4),
        outages=[Outage(task=n, unit=n, year=2026, start=w, end=w + 1) for n, w in starts.items()],
        weeks=[PlannedWeek(week=week) for week in START.through(START + 19)],
    )


def starts_of(plan):
    return tuple((outage.task, outage.start) for outage in plan.outages)


def starts_in(reading):
    return tuple((row.task, row.weeks[0]) for row in reading.schedule.bookings)


def events(plan, **options):
    return Calendar.from_ical(export_plan(plan, "ics", **options)).events


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("ids", [AWKWARD, []])
def test_an_export_reads_back_as_the_same_schedule(form, ids):
    plan = plan_of(*ids)
    schedule = read_schedule(export_plan(plan, form), "plan", plant_of("G1", *AWKWARD))
    assert (starts_in(schedule), schedule.notes) == (starts_of(plan), ())
    assert schedule.schedule.plan_start == (START if ids else None)


@given(st.lists(st.text("=+-@'\",;|# a1.é", min_size=1, max_size=5).filter(str.strip), max_size=4))
def test_any_names_survive_csv(names):
    ids = list(dict.fromkeys(name.strip() for name in names))
    plan = plan_of(*ids)
    schedule = read_schedule(export_plan(plan, "csv"), "plan", plant_of("G1", *ids))
    assert starts_in(schedule) == starts_of(plan)


@pytest.mark.parametrize("separator", ",;")
def test_no_csv_cell_begins_like_a_formula(separator):
    text = export_plan(plan_of("=1+1", "+A1", "-x", "@sum"), "csv").decode()
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == []


def test_a_workbook_holds_names_as_text_and_a_bar_for_each_outage():
    book = openpyxl.load_workbook(io.BytesIO(export_plan(plan_of("=1+1", "G2", shift=2), "xlsx")))
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    rows = list(book["Gantt"].values)
    bars = {
        row[0]: [n for n, c in zip(rows[2][2:], row[2:], strict=True) if c] for row in rows[3:5]
    }
    assert bars == {"=1+1": [52, 53], "G2": [53, 1]}


def test_an_edited_workbook_gives_the_new_starts_and_says_what_it_did_not_read():
    book = openpyxl.load_workbook(io.BytesIO(export_plan(plan_of("=1+1", "G2"), "xlsx")))
    book["Schedule"]["C2"] = date(2027, 2, 3)
    book["Schedule"]["F3"] = date(2027, 3, 1)
    book.move_sheet("Gantt", -1)
    saved = io.BytesIO()
    book.save(saved)
    schedule = read_schedule(saved.getvalue(), "plan.xlsx", plant_of("=1+1", "G2"), by_start=True)
    assert starts_in(schedule) == (("=1+1", Week.of(2027, 5)), ("G2", START + 1))
    assert "only the start is read; the other dates of =1+1, G2" in schedule.notes[0]


def test_a_schedule_as_a_spreadsheet_saves_it_finds_its_tasks():
    data = "Unit;Start week\r\n7;15.02.2027\r\n1,1;5\r\n=1+1;2027 W9\r\n".encode("utf-16")
    schedule = read_schedule(data, "plan.csv", plant_of("007", "1.10", "=1+1"), year=2027)
    weeks = [Week.of(2027, number) for number in (7, 5, 9)]
    assert starts_in(schedule) == tuple(zip(["007", "1.10", "=1+1"], weeks, strict=True))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("G11,2027-W05", "line 2: unknown task 'G11'; did you mean 'G1'"),
        ("G1,2027-W53", "line 2.*2027 has weeks 1 to 52"),
        ("G1,5", "has no year"),
        ("G1,", "the start is empty"),
        ("G1,soon", "line 2.*is not a date"),
        ("G1,2027-W05\nG1,2027-W05", "line 3.*twice"),
    ],
)
def test_a_fault_in_a_schedule_is_named_with_its_line(rows, words):
    with pytest.raises(InputError, match=words):
        read_schedule(f"task,start\n{rows}".encode(), "plan.csv", plant_of("G1"))


def test_an_event_keeps_its_identity_when_it_moves():
    now = datetime(2026, 12, 1, tzinfo=UTC)
    before = events(plan_of("G1", "G2"), published=now)
    after = events(plan_of("G1", "G2", shift=3), published=now + timedelta(seconds=1))
    assert [event.uid for event in before] == [event.uid for event in after]
    assert before[0].uid != before[1].uid
    assert after[0].sequence > before[0].sequence
    assert (after[0].start, after[0].end) == (date(2026, 12, 28), date(2027, 1, 11))


def test_identities_are_those_that_subscribed_calendars_hold():
    (event,) = events(plan_of("a,b;c"), sequence=7)
    assert (event.uid, event.sequence) == ("a0f5aadf-6105-5767-b5e8-baf27e4089bc", 7)
    assert event["summary"] == "a,b;c out: maintenance"


@pytest.mark.parametrize(("name", "words"), [("plan.pdf", "end it in"), ("no/plan.csv", "folder")])
def test_a_file_that_cannot_be_written_is_refused(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        write_plan(plan_of("G1"), tmp_path / name)
