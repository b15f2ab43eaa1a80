"""Schedules, readings and work orders, through the API and the commands."""

import json
import os

from icalendar import Calendar

from tests.service.running import TOKEN, Service, eventually, serving
from tests.store.plants import FIRST, PLANT

ROWS = "task,unit,start,end\nA,A,2027-02-17,2027-03-02\nleak,C,2027-01-01,2027-01-06\n"


def days(item):
    return item["task"], item["first_day"], item["last_day"]


def test_a_schedule_that_is_posted_comes_back_to_the_day_everywhere(plant_file, db_url):
    with Service(plant_file, db_url) as service:
        service.settle()
        answer = service.http.post("schedule", files={"file": ("booked.csv", ROWS)})
        assert (answer.status_code, answer.json()["unchanged"]) == (201, 0)
        booked = [("leak", "2027-01-01", "2027-01-06"), ("A", "2027-02-17", "2027-03-02")]
        assert [days(order) for order in service.items("orders") if order["task"] != "B"] == booked
        outages = [outage for outage in service.settle()["outages"] if outage["approved"]]
        assert list(map(days, outages)) == booked[1:]
        order = service.http.get(f"orders/{outages[0]['order']}").json()
        assert order["history"][-1]["by"] == "MPC_GMS_TOKEN"
        assert service.items("orders", state="approved") == [order]
        assert "2027-02-17,2027-03-02" in service.http.get("plan.csv").text
        events = Calendar.from_ical(service.http.get("plan.ics").content).events
        (event,) = (event for event in events if event.uid == order["id"])
        assert (str(event.start), str(event.end)) == ("2027-02-17", "2027-03-03")
        assert "does not move by itself" in service.http.get("explain?task=A").json()["summary"]
        assert service.http.post("schedule", content=ROWS).json()["unchanged"] == 2


def test_a_schedule_with_a_bad_row_is_not_half_taken(service):
    before = service.items("orders")
    rows = [{"task": "A", "start": "2027-W08"}, {"task": "Q", "start": "2027-W12"}]
    answer = service.http.post("schedule", json={"rows": rows})
    assert (answer.status_code, "unknown task 'Q'" in answer.json()["message"]) == (422, True)
    assert service.items("orders") == before
    assert service.http.get("orders/nothing").status_code == 404


def test_posted_readings_raise_the_work_that_they_make_due(plant_file, tmp_path):
    wash = "  - {id: wash, unit: C, days: 2, due_after: {starts: 100}, last_finished: 2026-11-01}\n"
    plant_file.write_text(PLANT + wash)
    with Service(plant_file, tmp_path / "store.db") as service:
        assert "fewer than two readings" in service.settle()["notes"][0]
        first = {"unit": "C", "day": "2026-11-01", "starts": 40}
        assert service.http.post("readings", json=first).status_code == 201
        service.http.post("readings", content="Unit;Date;Starts\nC;31.12.2026;100\n")
        outage = next(one for one in service.settle()["outages"] if one["task"] == "wash")
        assert outage["window"] == ["2027-W03", "2027-W06"]


def test_a_forced_outage_is_reported_and_closed_by_its_days(service):
    trip = {"unit": "C", "first_day": "2027-01-09", "last_day": "2027-01-12"}
    answer = service.http.post("outages", json=trip).json()
    assert (answer["start"], answer["weeks"], answer["last_day"]) == ("2027-W01", 2, "2027-01-12")
    closed = service.http.patch(f"outages/{answer['id']}", json={"end": "2027-01-10"}).json()
    assert (closed["weeks"], closed["last_day"]) == (1, "2027-01-10")
    backwards = service.http.post("outages", json=trip | {"last_day": "2027-01-08"})
    assert (backwards.status_code, backwards.json()["field"]) == (422, "last_day")


def test_the_service_follows_its_schedule_file_and_the_commands_show_the_orders(
    plant_file, tmp_path, cli
):
    schedule = tmp_path / "booked.csv"
    schedule.write_text(ROWS)
    simulated = "--clock", FIRST, "--week-seconds", 99_999, "--effort", 0.1
    with serving(plant_file, "--schedule", schedule, *simulated, cwd=tmp_path) as process:

        def run(*arguments):
            return cli(*arguments, "--url", process.url, env=os.environ | {"MPC_GMS_TOKEN": TOKEN})

        eventually(lambda: process.http.get("plan").is_success)
        (line,) = run("order", "list", "--state", "approved").stdout.splitlines()[1:]
        short_id, *cells = line.split()
        assert cells == ["A", "A", "approved", "2027-02-17", "2027-03-02"]
        schedule.write_text(ROWS.replace("03-02", "03-04"))
        eventually(lambda: "2027-03-04" in process.http.get("plan.csv").text)
        assert run("order", "show", short_id).stdout.count("the schedule lists it") == 2
        assert run("order", "show", "zz").returncode == 2
        sent = json.loads(run("send-schedule", schedule, "--json").stdout)
        assert (sent["added"], sent["changed"], sent["unchanged"]) == ([], [], 2)


def test_plan_and_check_take_a_schedule_and_print_its_days(plant_file, tmp_path, cli):
    (tmp_path / "booked.csv").write_text(ROWS)
    given = plant_file, "--start", FIRST, "--schedule", "booked.csv"
    planned = cli("plan", *given, "--export", "plan.xlsx")
    assert "2027-02-17 to 2027-03-02 approved" in planned.stdout
    assert "one-off jobs, since the plant has no such tasks: leak on C" in planned.stderr
    checked = json.loads(cli("check", plant_file, "plan.xlsx", "--json").stdout)
    assert ("A", "2027-02-17", "2027-03-02") in map(days, checked["outages"])
    assert checked["violations"] == []
    (tmp_path / "booked.csv").write_text("task,start\nQ,2027-W09\n")
    refused = cli("serve", plant_file, "--schedule", "booked.csv", "--port", 0)
    assert (refused.returncode, "line 2: unknown task 'Q'" in refused.stderr) == (2, True)
    assert not (tmp_path / "mpc-gms.db").exists()
