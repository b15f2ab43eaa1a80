import io
import json

import openpyxl
import pytest
from icalendar import Calendar

from mpc_gms_service.api.bodies import KINDS
from tests.service.running import Service
from tests.store.plants import FIRST

TRIP = {"unit": "A", "start": "2027-W01", "weeks": 4}
PIN = {"kind": "pin", "task": "A", "start": "2027-W10", "reason": "contractor booked"}
WEEKS = {"start": "2027-W07", "end": "2027-W09"}
EVERY_KIND = {
    "pin": {"task": "A", "start": "2027-W12"},
    "ban": {"task": "A", **WEEKS},
    "window": {"task": "B", "start": "2027-W14", "end": "2027-W19"},
    "extend": {"task": "A", "weeks": 1},
    "defer": {"task": "B", "start": "2027-W15"},
    "cancel": {"task": "B"},
    "job": {"task": "leak", "unit": "C", "weeks": 1, **WEEKS},
    "force_on": {"unit": "B", **WEEKS},
    "force_off": {"unit": "C", **WEEKS},
    "crew": {"crew": 0, **WEEKS},
    "reserve": {"reserve_mw": 50, **WEEKS},
}


def outage_of(plan, task):
    return next(outage for outage in plan["outages"] if outage["task"] == task)


def test_a_trip_amends_the_week_and_can_be_extended_closed_and_withdrawn(plant_file, db_url):
    def weeks_without_a():
        return [
            week["week"] for week in service.settle()["weeks"][:4] if "A" not in week["output_mw"]
        ]

    with Service(plant_file, db_url) as service:
        assert service.http.get("plan").status_code == 404
        service.settle()
        answer = service.http.post("outages", json=TRIP | {"weeks": 2})
        assert answer.status_code == 201
        route = f"outages/{answer.json()['id']}"
        assert weeks_without_a() == ["2027-W02"]
        first, amendment = service.items("decisions")
        assert ("A" in first["output_mw"], "A" in amendment["output_mw"]) == (True, False)

        service.http.patch(route, json={"weeks": 4})
        assert weeks_without_a() == ["2027-W02", "2027-W03", "2027-W04"]
        service.http.patch(route, json={"end": "2027-W03"})
        assert weeks_without_a() == ["2027-W02", "2027-W03"]
        service.http.delete(route)
        assert (weeks_without_a(), service.items("outages")) == ([], [])
        assert [entry["author"] for entry in service.items("audit")][1:] == ["MPC_GMS_TOKEN"] * 4


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_an_override_is_taken_listed_and_revoked(service, kind):
    body = {"kind": kind, "reason": "a reason", "author": "someone else", **EVERY_KIND[kind]}
    answer = service.http.post("overrides", json=body)
    assert answer.status_code == 201, answer.text
    (listed,) = service.items("overrides")
    assert listed.items() >= (body | {"author": "MPC_GMS_TOKEN", "status": "active"}).items()
    assert service.settle()["violations"] == []

    assert service.http.delete(f"overrides/{listed['id']}").status_code == 200
    assert service.items("overrides") == []
    assert service.items("overrides", status="all")[0]["status"] == "revoked"


def test_work_in_progress_can_finish_early(service):
    assert {*EVERY_KIND, "finish"} == set(KINDS)
    service.http.post("overrides", json=PIN)
    service.settle()
    service.clock.set(FIRST + 9)
    service.settle()
    finish = {"kind": "finish", "task": "A", "end": "2027-W10", "reason": "went well"}
    assert service.http.post("overrides", json=finish).status_code == 201
    assert "A" in service.settle()["weeks"][0]["output_mw"]


@pytest.mark.parametrize("forcing", [{"params": {"force": True}}, {"force": True}])
def test_a_conflict_gets_409_with_its_rule_unless_forced(service, forcing):
    service.http.post("overrides", json=PIN)
    clash = PIN | {"task": "B"}
    refusal = service.http.post("overrides", json=clash)
    assert refusal.status_code == 409
    assert refusal.json()["violations"][0]["message"].rstrip(".") in refusal.json()["message"]
    body = clash | {"force": "force" in forcing}
    assert service.http.post("overrides", json=body, params=forcing.get("params")).is_success
    assert service.settle()["violations"]
    assert service.http.get("status").json()["warnings"][0]["code"] == "violations"


def test_what_if_takes_a_scenario_or_a_bare_body_and_stores_nothing(service):
    before = service.settle()
    bare = service.http.post("what-if", json=PIN).json()
    whole = service.http.post("what-if", json={"overrides": [PIN], "outages": [TRIP]}).json()
    assert outage_of(bare["plan"], "A")["start"] == "2027-W10"
    assert whole["difference"]["value_change"] > bare["difference"]["value_change"]
    assert service.settle() == before
    assert len(service.items("audit")) == 1


def test_earlier_plans_stay_and_their_changes_give_the_cause(service):
    first = service.settle()
    start = "2027-W11" if outage_of(first, "A")["start"] == "2027-W10" else "2027-W10"
    service.http.post("overrides", json=PIN | {"start": start})
    service.settle()
    assert service.http.post("replan").status_code == 202
    last = service.settle()
    assert service.http.get(f"plans/{first['id']}").json() == first
    changes = service.http.get(f"plans/{last['id']}/changes", params={"since": first["id"]}).json()
    assert {move["task"]: move["after"] for move in changes["moves"]}["A"] == start
    assert "contractor booked" in changes["news"][0]["summary"]


def test_pages_cover_a_list_once(service):
    service.clock.set(FIRST + 6)
    service.settle()
    weeks, following = [], "/api/v1/plants/mill/decisions?limit=3"
    while following:
        page = service.http.get(f"http://testserver{following}").json()
        weeks, following = weeks + [item["week"] for item in page["items"]], page["next"]
    assert weeks == [str(week) for week in FIRST.through(FIRST + 6)]
    assert service.items("decisions", newest_first=True, limit=1)[0]["week"] == weeks[-1]


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("outages", {"json": TRIP}),
        ("overrides", {"json": PIN}),
        ("forecasts", {"files": {"file": ("new.csv", b"week,peak_mw\n2027-W03,333\n")}}),
        ("replan", {}),
    ],
)
def test_a_retried_post_acts_once(service, route, request_):
    first, again = (
        service.http.post(route, headers={"Idempotency-Key": "k"}, **request_) for _ in range(2)
    )
    assert first.is_success
    assert (again.status_code, again.json()) == (first.status_code, first.json())
    assert len(service.items("audit")) == 2


@pytest.mark.parametrize(
    "request_",
    [
        {"content": b"week,peak_mw\n2027-W03,333\n"},
        {"content": "Week;Peak_MW\r\n2027-W03;333,0\r\n".encode("utf-16")},
        {"files": {"file": ("new.csv", b"week,peak_mw\n2027-W03,333\n")}},
        {"json": {"rows": [{"week": "2027-W03", "peak_mw": 333}]}},
        {"json": [{"week": "2027-W03", "peak_mw": 333}]},
    ],
)
def test_a_forecast_in_any_form_reaches_the_plan(service, request_):
    answer = service.http.post("forecasts", **request_)
    assert answer.status_code == 201, answer.text
    assert service.settle()["weeks"][1]["peak_mw"] == 333
    assert service.http.get(f"forecasts/{answer.json()['id']}").json()["rows"][0]["peak_mw"] == 333


def test_the_same_outage_list_twice_changes_nothing(service):
    listed = b"unit,start,end\nA,2027-W02,2027-W03\nB,2027-W04,2027-W04\n"
    assert len(service.http.post("outages", content=listed).json()["added"]) == 2
    plan = service.settle()
    assert service.http.post("outages", files={"file": listed}).json()["unchanged"] == 2
    assert service.settle() == plan


def test_the_plan_downloads_as_a_table_a_workbook_and_a_calendar(service):
    assert outage_of(service.settle(), "A")["start"] in service.http.get("plan.csv").text
    assert openpyxl.load_workbook(io.BytesIO(service.http.get("plan.xlsx").content)).sheetnames
    assert len(Calendar.from_ical(service.http.get("plan.ics").content).walk("VEVENT")) == 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("route", "body", "field"),
    [
        ("outages", TRIP | {"unit": "Z"}, "unit"),
        ("outages", TRIP | {"start": "2027-W53"}, "start"),
        ("outages", TRIP | {"weeks": 0}, "weeks"),
        ("outages", TRIP | {"derate_mw": float("nan")}, "derate_mw"),
        ("outages", {"unit": "A", "start": "2027-W01", "week": 2}, "week"),
        ("overrides", PIN | {"kind": "nail"}, "kind"),
        ("overrides", PIN | {"task": "Z"}, "task"),
        ("overrides", PIN | {"reason": " "}, "reason"),
        ("overrides", PIN | {"kind": "ban", "end": "2027-W09"}, "end"),
        ("overrides", {"kind": "crew", "crew": float("inf"), "reason": "r", **WEEKS}, "crew"),
        ("overrides", {"kind": "job", "reason": "r", **EVERY_KIND["job"], "crew": -1}, "crew"),
        ("overrides", [], "body"),
        ("what-if", {"outages": [TRIP, TRIP | {"unit": "Z"}]}, "outages.1.unit"),
        ("what-if", {"overrides": [PIN | {"start": "soon"}]}, "overrides.0.start"),
        ("forecasts", {"rows": [{"week": "2027-W03", "peak_mw": -1}]}, "rows.0.peak_mw"),
        ("forecasts?stamps=middle", [{"week": "2027-W03", "peak_mw": 250}], "stamps"),
    ],
)
def test_a_bad_body_names_its_field_and_changes_nothing(service, route, body, field):
    headers = {"Content-Type": "application/json"}
    answer = service.http.post(route, content=json.dumps(body), headers=headers)
    assert answer.status_code == 422
    assert (answer.json()["error"], answer.json()["field"]) == ("invalid", field)
    assert len(service.items("audit")) == 1


def test_true_is_not_taken_for_a_number(service):
    outage = service.http.post("outages", json=TRIP).json()["id"]
    extension = {"kind": "extend", "task": "A", "weeks": True, "reason": "late", "force": True}
    for method, route, body, field in [
        ("POST", "outages", TRIP | {"weeks": True}, "weeks"),
        ("POST", "outages", TRIP | {"derate_mw": True}, "derate_mw"),
        ("PATCH", f"outages/{outage}", {"weeks": True}, "weeks"),
        ("POST", "overrides", extension, "weeks"),
        ("POST", "what-if", {"outages": [TRIP | {"weeks": True}]}, "outages.0.weeks"),
        ("POST", "what-if", {"revoke": [True]}, "revoke"),
        ("POST", "forecasts", {"rows": [{"week": "2027-W03", "peak_mw": True}]}, "rows.0.peak_mw"),
        ("POST", "dispatch", {"load_mw": [100, True]}, "load_mw"),
    ]:
        answer = service.http.request(method, route, json=body)
        assert (answer.status_code, answer.json()["field"]) == (422, field)
