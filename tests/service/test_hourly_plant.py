"""A plant with hours, a budget and a store, through the service's front doors."""

import re

import pytest

from mpc_gms.model.weeks import Week
from mpc_gms.store.replay import replay
from tests.service.running import FIRST, Service

PLANT = """
name: mill
hours: hours.csv
horizon_weeks: 12
prices: {unserved_energy: 2000}
stability: {notice_weeks: 1, move_cost: 100}
units:
  - {id: A, max_mw: 200, marginal_cost: 20, forced_outage_rate: 0.05}
  - {id: B, max_mw: 200, marginal_cost: 50, forced_outage_rate: 0.05}
  - {id: Dam, max_mw: 80}
storage: [{id: Battery, max_mw: 40, mwh: 120, efficiency: 0.9}]
budgets: [{name: water, units: [Dam], weeks: [1, 12], at_most_mwh: 40000}]
maintenance:
  - {unit: A, weeks: 1, window: [3, 12]}
  - {unit: Battery, days: 2, starts_on: saturday, window: [3, 12]}
"""


@pytest.fixture
def service(tmp_path):
    rows = (f"{w},{h + 1},{120 + 2 * w + 5 * (h % 24)}" for w in range(1, 53) for h in range(168))
    (tmp_path / "hours.csv").write_text("\n".join(["week,hour,load_mw", *rows]))
    (tmp_path / "mill.yaml").write_text(PLANT)
    with Service(tmp_path / "mill.yaml", tmp_path / "store.db") as service:
        service.settle()
        yield service


def start_of(plan, task):
    return next(Week.parse(outage["start"]) for outage in plan["outages"] if outage["task"] == task)


def test_an_hourly_forecast_moves_work_and_the_week_replays(service):
    booked = start_of(service.settle(), "A")
    rows = (f"{booked.day(h // 24)} {h % 24:02d}:00,{300 + h % 24}" for h in range(168))
    sent = service.http.post(
        "forecasts",
        content="\n".join(["Time,Load (MW)", *rows]),
        headers={"Content-Type": "text/csv"},
    )
    assert sent.is_success, sent.text
    plan = service.settle()
    assert next(
        w["net_peak_mw"] for w in plan["weeks"] if w["week"] == str(booked)
    ) == pytest.approx(323)
    assert [move["cause"] for move in plan["changes"] if move["task"] == "A"] == [
        "to avoid unserved energy: a new forecast"
    ]
    assert [one.differences for one in replay(service.daemon.database, "mill", FIRST)] == [(), ()]


def test_a_store_trips_and_is_pinned_as_a_unit_is(service):
    before = service.settle()
    trip = {"unit": "Battery", "start": str(FIRST + 5), "weeks": 1}
    tried = service.http.post("what-if", json={"outages": [trip]}).json()["plan"]
    assert tried["risk"]["eue_mwh"] > before["risk"]["eue_mwh"]
    pin = {"kind": "pin", "task": "Battery", "start": str(FIRST + 9), "reason": "contractor"}
    assert service.http.post("overrides", json=pin).status_code == 201
    assert start_of(service.settle(), "Battery") == FIRST + 9 != start_of(before, "Battery")


def test_its_risk_is_explained_measured_and_shown(service):
    plan = service.settle()
    told = service.http.get("explain", params={"task": "A"}).json()
    assert min(one["extra_value"] or 0 for one in told["alternatives"]) == 0
    assert all(week["mw_out_adds"] > 168 * 20 for week in service.http.get("worth").json()["weeks"])
    metrics = service.http.get("http://testserver/metrics").text
    measured = re.search(r"^mpc_gms_plan_eue_mwh\S+ (\S+)", metrics, re.MULTILINE)[1]
    assert float(measured) == pytest.approx(plan["risk"]["eue_mwh"])
    for export in ("plan.csv", "plan.ics"):
        assert "Battery" in service.http.get(export).text
