from datetime import timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.weeks import Week
from mpc_gms.store import tables, trials
from mpc_gms_service.metrics import gauges
from tests.service.running import Service
from tests.store.plants import DEMAND, FIRST, PLANT

METRICS = "http://testserver/metrics"
ANONYMOUS = {"Authorization": ""}


def scrape(service):
    """Samples as `name` or `name label...`, without the prefix and the plant."""
    answer = service.http.get(METRICS, headers=ANONYMOUS)
    assert answer.status_code == 200
    found = {}
    for family in text_string_to_metric_families(answer.text):
        for sample in family.samples:
            labels = [value for label, value in sorted(sample.labels.items()) if label != "plant"]
            found[" ".join([sample.name.removeprefix("mpc_gms_"), *labels])] = sample.value
    return found


def test_counters_are_there_at_zero_before_anything_has_happened(plant_file, tmp_path):
    with Service(plant_file, tmp_path / "store.db") as service:
        found = scrape(service)
    counters = {name: value for name, value in found.items() if "_total" in name}
    assert {value for name, value in counters.items() if not name.startswith("process")} == {0}
    assert counters.keys() >= {
        "moves_total",
        "fallbacks_total",
        "decisions_total missed",
        "requests_total POST /api/v1/plants/{name}/outages 5xx",
    }
    assert (found["ready"], found["trouble starting"], found["collection_failed"]) == (0, 1, 0)
    assert "plan_value cost" not in found


def test_private_metrics_need_a_token_and_the_probes_still_do_not(plant_file, tmp_path):
    with Service(plant_file, tmp_path / "store.db", private_metrics=True) as service:
        assert service.http.get(METRICS, headers=ANONYMOUS).status_code == 401
        assert "mpc_gms_ready" in service.http.get(METRICS).text
        assert service.http.get("http://testserver/healthz", headers=ANONYMOUS).is_success


def test_the_gauges_are_the_published_plans_also_after_a_restart(plant_file, tmp_path):
    plant_file.write_text(PLANT.replace("max_mw: 150,", "max_mw: 150, forced_outage_rate: 0.1,"))
    with Service(plant_file, tmp_path / "store.db") as service:
        plan = service.settle()
    with Service(plant_file, tmp_path / "store.db") as service:
        found = scrape(service)
    weeks = plan["weeks"]
    assert found["plan_value cost"] == plan["value"]
    assert found["plan_cost fuel"] == plan["costs"]["fuel"]
    assert found["plan_gap_ratio"] == plan["gap"]
    assert found["plan_least_reserve_mw"] == min(w["ready_mw"] - w["net_peak_mw"] for w in weeks)
    assert found["plan_highest_lolp"] == max(w["lolp"] for w in weeks) > found["plan_mean_lolp"] > 0
    assert found["plan_highest_crew_use_ratio"] == 1


def test_a_trip_during_maintenance_shows_in_the_committed_week(service):
    first = min(service.settle()["outages"], key=lambda outage: outage["start"])
    week = Week.parse(first["start"])
    service.clock.set(week)
    assert scrape(service)["step_due"] == 1
    service.settle()
    service.http.post("outages", json={"unit": "D", "start": str(week), "weeks": 1})
    service.settle()
    found = scrape(service)
    assert found["capacity_out_mw maintenance"] == {"A": 200, "B": 150}[first["unit"]]
    assert (found["capacity_out_mw forced"], found["crew_in_use"]) == (150, 10)
    assert found["decisions_total missed"] == week - FIRST - 1
    assert (found["decisions_total amendment"], found["step_due"]) == (1, 0)


def test_moves_and_violations_are_counted(service):
    for task in "AB":
        pin = {"kind": "pin", "task": task, "start": "2027-W12", "reason": "booked", "force": True}
        service.http.post("overrides", json=pin)
    plan, found = service.settle(), scrape(service)
    assert found["moves_total"] == len(plan["changes"]) > 0
    broken = sum(value for name, value in found.items() if name.startswith("plan_violations"))
    assert broken == len(plan["violations"]) > 0


def test_fallbacks_and_failures_are_counted_apart(service, plant_file, tmp_path, monkeypatch):
    with Service(plant_file, tmp_path / "store.db", solve_timeout=1e-9) as hurried:
        hurried.clock.set(FIRST + 1)
        hurried.settle()
        monkeypatch.setattr(trials, "step", lambda *_, **__: 1 / 0)
        hurried.clock.set(FIRST + 2)
        hurried.settle()
        hurried.settle()
        found = scrape(hurried)
    assert (found["fallbacks_total"], found["step_failures_total"]) == (1, 2)
    assert (found["trouble fallback"], found["trouble step_failed"], found["ready"]) == (1, 1, 0)


def test_only_a_new_week_renews_the_commit_and_only_a_forecast_the_forecast(
    service, plant_file, monkeypatch
):
    moment = tables.now() + timedelta(days=1)
    monkeypatch.setattr(gauges, "now", lambda: moment)

    def ages():
        service.settle()
        found = scrape(service)
        return found["last_commit_age_seconds"], found["forecast_age_seconds"]

    def edit(file, text):
        plant_file.with_name(file).write_text(text)
        assert service.runner.controller.change_plant(load_plant(plant_file))
        return ages()

    commit, forecast = ages()
    assert forecast > commit > 24 * 3600
    assert edit("mill.yaml", PLANT.replace("crew: 10\n", "crew: 11\n")) == (commit, forecast)
    from_file = edit("demand.csv", DEMAND.replace("227", "228"))[1]
    service.http.post("forecasts", json={"rows": [{"week": "2027-W03", "peak_mw": 300}]})
    service.clock.set(FIRST + 1)
    new_commit, sent = ages()
    assert (sent < from_file < forecast, new_commit < commit) == (True, True)


def test_no_caller_can_add_a_label(service):
    service.http.get("nowhere")
    service.http.get("plans/1")
    scrape(service)
    before = scrape(service)
    service.http.get("plans/77")
    service.http.get("http://testserver/api/v1/plants/other/plan")
    service.http.get("elsewhere")
    service.http.request("BREW", "plan")
    after = scrape(service)
    assert after.keys() == before.keys()
    assert after["requests_total GET /api/v1/plants/{name}/plans/{id} 4xx"] == 1
    assert after["requests_total other other 4xx"] == 3


@pytest.mark.parametrize("failing", ["status", "controller.state"])
def test_a_gauge_that_raises_fails_no_scrape_and_is_logged_once(
    service, monkeypatch, caplog, failing
):
    owner = service.runner.controller if "." in failing else service.runner
    with monkeypatch.context() as patch:
        patch.setattr(owner, failing.rpartition(".")[2], lambda: 1 / 0)
        for found in (scrape(service), scrape(service)):
            assert (found["collection_failed"], found["decisions_total committed"]) == (1, 1)
    assert caplog.text.count("cannot be read") == 1
    assert scrape(service)["collection_failed"] == 0


def test_a_store_that_is_gone_is_reported_without_stale_figures(service, tmp_path):
    (tmp_path / "store.db").rename(tmp_path / "away")
    found = scrape(service)
    assert (found["ready"], found["trouble store_unavailable"]) == (0, 1)
    assert (found["collection_failed"], "plan_value cost" in found) == (1, False)
