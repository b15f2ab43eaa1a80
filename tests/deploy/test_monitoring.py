"""The files in deploy/, against a real Prometheus that scrapes the real service."""

import json
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest
import yaml

from tests.postgres import free_port
from tests.service.running import eventually, serving
from tests.store.plants import FIRST, PLANT, write_plant

pytestmark = pytest.mark.long

NAME = """St John's "Old" (North)"""

ROOT = Path(__file__).parents[2]
PROMETHEUS = ROOT / "deploy/prometheus"
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/mpc-gms.json").read_text())
MANUAL = (ROOT / "docs/how-to/monitoring.md").read_text(encoding="utf-8")
ALERTS = [
    rule
    for group in yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"]
    for rule in group["rules"]
]


def installed(program):
    return shutil.which(program) or pytest.skip(f"no {program} (apt-get install prometheus)")


def promtool(*arguments, text=None):
    command = [installed("promtool"), *arguments]
    done = subprocess.run(command, input=text, cwd=PROMETHEUS, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@contextmanager
def scraping(url, folder):
    """Prometheus as it is deployed, but for its target's address and its pace."""
    config = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    config["global"] = dict.fromkeys(config["global"], "2s")
    config["rule_files"] = [str(PROMETHEUS / name) for name in config["rule_files"]]
    config["scrape_configs"][0]["static_configs"] = [{"targets": [url.removeprefix("http://")]}]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    address = f"127.0.0.1:{free_port()}"
    command = [installed("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=data"]

    def ask(route, **query):
        try:
            answer = httpx.get(f"http://{address}/api/v1/{route}", params=query, timeout=60)
        except httpx.ConnectError:
            return None
        assert answer.status_code in (200, 503), answer.text
        return answer.json()["data"] if answer.is_success else None

    with subprocess.Popen([*command, f"--web.listen-address={address}"], cwd=folder) as process:
        try:
            yield ask
        finally:
            process.kill()


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("daemon")
    simulated = ("--effort", 0.1, "--clock", FIRST, "--week-seconds", 3600)
    # With hours, so that every gauge has a figure.
    hours = (f"{week},{hour},{200 + hour % 24}" for week in range(1, 53) for hour in range(1, 169))
    (folder / "hours.csv").write_text("\n".join(["week,hour,load_mw", *hours]))
    plant = write_plant(folder)
    plant.write_text(f"{PLANT}hours: hours.csv\nobjective: cost\n".replace("mill", NAME))
    with serving(plant, *simulated, cwd=folder) as process:
        process.http.base_url = f"{process.url}/api/v1/plants/{quote(NAME)}/"
        eventually(lambda: process.http.get("plan").is_success)
        yield process


@pytest.fixture(scope="module")
def prometheus(daemon, tmp_path_factory):
    with scraping(daemon.url, tmp_path_factory.mktemp("prometheus")) as ask:
        enough = "count_over_time(mpc_gms_plan_value[5m]) >= 3"
        eventually(lambda: (ask("query", query=enough) or {}).get("result"))
        yield ask


def test_the_configuration_is_valid_and_the_alerts_pass_their_unit_tests():
    promtool("check", "config", "prometheus.yml")
    promtool("test", "rules", "alerts.test.yml")


def test_each_alert_is_complete_documented_and_seen_to_fire():
    tests = yaml.safe_load((PROMETHEUS / "alerts.test.yml").read_text())["tests"]
    fired = {c["alertname"] for test in tests for c in test["alert_rule_test"] if c["exp_alerts"]}
    for alert in ALERTS:
        assert alert["annotations"].keys() == {"summary", "description", "runbook"}
        assert alert["alert"] in fired
        duration, severity = alert["for"], alert["labels"]["severity"]
        assert f"| `{alert['alert']}` | {severity} | {duration} |" in MANUAL


def test_promtool_finds_no_fault_in_the_metrics(daemon):
    promtool("check", "metrics", text=httpx.get(f"{daemon.url}/metrics").text)


def test_the_manual_lists_exactly_the_metrics(daemon):
    served = re.findall(r"# TYPE (mpc_gms_\w+)", httpx.get(f"{daemon.url}/metrics").text)
    assert set(served) == set(re.findall(r"^\| `(mpc_gms_\w+)`", MANUAL, re.MULTILINE))


def test_every_dashboard_query_gives_data(prometheus):
    (variable,) = (v for v in DASHBOARD["templating"]["list"] if v["type"] == "query")
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
    assert prometheus(f"label/{label}/values", **{"match[]": metric}) == [NAME]
    for panel in DASHBOARD["panels"]:
        for target in panel["targets"]:
            query = target["expr"].replace("$__rate_interval", "5m")
            # As Grafana's format `doublequote` writes it.
            query = query.replace("${plant:doublequote}", '"{}"'.format(NAME.replace('"', r"\"")))
            series = prometheus("query", query=query)["result"]
            assert series, query
            in_legend = re.findall(r"{{(\w+)}}", target.get("legendFormat", ""))
            assert series[0]["metric"].keys() >= set(in_legend), query


def test_every_alert_reads_series_that_exist(prometheus):
    for alert in ALERTS:
        selectors = re.findall(r"\b(?:mpc_gms_\w+|up)(?:{[^}]*})?", alert["expr"])
        assert selectors
        for selector in selectors:
            assert prometheus("query", query=selector)["result"], selector


def test_a_healthy_plant_raises_no_alert_until_its_units_trip(daemon, prometheus):
    def raised():
        return {alert["labels"]["alertname"] for alert in prometheus("alerts")["alerts"]}

    eventually(lambda: not raised())
    for unit in "ABC":
        daemon.http.post("outages", json={"unit": unit, "start": "2027-W02", "weeks": 1})
    eventually(lambda: raised() >= {"MpcGmsDemandUnserved", "MpcGmsLossOfLoadRisk"})
