"""What can be checked of the deployment without a container engine or a running systemd."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from mpc_gms_service.settings import Settings

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def test_compose_has_no_default_password_and_publishes_on_loopback_alone():
    environments = [service.get("environment", {}) for service in SERVICES.values()]
    passwords = [value for env in environments for name, value in env.items() if "PASSWORD" in name]
    assert len(passwords) == 3
    assert all(re.fullmatch(r"\$\{\w+:\?.+\}", password) for password in passwords)
    ports = [port for service in SERVICES.values() for port in service.get("ports", ())]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}


def test_the_containers_find_each_other_and_their_files():
    def read(name):
        return yaml.safe_load((DEPLOY / name).read_text())

    def address(name):
        return f"{name}:{SERVICES[name]['ports'][0].split(':')[-1]}"

    (job,) = read("prometheus/prometheus.yml")["scrape_configs"]
    assert job["static_configs"] == [{"targets": [address("mpc-gms")]}]
    (source,) = read("grafana/provisioning/datasources/prometheus.yml")["datasources"]
    assert source["url"] == f"http://{address('prometheus')}"
    (provider,) = read("grafana/provisioning/dashboards/mpc-gms.yml")["providers"]
    assert (
        f"./grafana/dashboards:{provider['options']['path']}:ro" in SERVICES["grafana"]["volumes"]
    )


@pytest.mark.parametrize("name", ["Dockerfile", "compose.yaml", "mpc-gms.service"])
def test_every_variable_that_is_set_is_one_that_is_read(name):
    known = {field.upper() for field in Settings.model_fields} | {"CACHE_DIR"}
    assert set() < set(re.findall(r"MPC_GMS_([A-Z_]+)", (DEPLOY / name).read_text())) <= known


def test_the_image_is_given_all_that_the_wheel_needs_and_does_not_run_as_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [*wheel["packages"], *wheel["force-include"], project["project"]["readme"]]
    let_in = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert {Path(path).parts[0] for path in needed} <= set(let_in)
    assert re.search(r"^USER [1-9]", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)


def test_systemd_accepts_the_unit_and_rates_its_exposure_low(tmp_path):
    analyze = shutil.which("systemd-analyze") or pytest.skip("no systemd (apt-get install systemd)")
    unit = tmp_path / "mpc-gms.service"
    text = (DEPLOY / unit.name).read_text()
    unit.write_text(text.replace("/opt/mpc-gms/bin/mpc-gms", sys.executable))
    for check in (["verify"], ["security", "--offline=true", "--threshold=20"]):
        done = subprocess.run([analyze, *check, unit], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        assert unit.name not in done.stderr  # a line that it ignores is only a warning
