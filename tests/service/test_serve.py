"""The real command, over a real socket."""

import json
import os
import re

import httpx
import pytest

from mpc_gms.model.weeks import Week
from tests.service.running import MILL, TOKEN, eventually, serving, weeks_decided
from tests.store.plants import FIRST

pytestmark = pytest.mark.long

SIMULATED = ("--effort", 0.1, "--clock", FIRST, "--week-seconds")


def test_simulated_time_runs_stops_cleanly_and_resumes(plant_file, tmp_path, cli):
    with serving(plant_file, *SIMULATED, 0.3, "--log-json", cwd=tmp_path) as process:
        eventually(lambda: len(weeks_decided(process)) >= 3)
        process.terminate()
        assert process.wait(30) == 0
    assert json.loads(process.log.read_text().splitlines()[-1])["message"] == "stopped"

    with serving(plant_file, *SIMULATED, 600, "--temporary-token", cwd=tmp_path, token="") as again:
        assert again.http.get("plan").status_code == 401
        secret = re.search(r"gms_\S+", again.welcome)[0]
        again.http.headers["Authorization"] = f"Bearer {secret}"
        status = again.http.get("status").json()
        assert Week.parse(status["week"]) == weeks_decided(again)[-1] >= FIRST + 2
    assert secret not in again.log.read_text()

    live = cli("serve", plant_file, "--port", 0)
    assert (live.returncode, "must not mix" in live.stderr) == (2, True)


def test_two_daemons_commit_each_week_once_and_one_outlives_the_other(
    plant_file, tmp_path, postgres
):
    arguments = (plant_file, "--db", postgres.new_database(), *SIMULATED, 0.3)
    with serving(*arguments, cwd=tmp_path) as first, serving(*arguments, cwd=tmp_path) as second:
        eventually(lambda: httpx.get(f"{second.url}/readyz").is_success)
        together = len(weeks_decided(second))
        eventually(lambda: len(weeks_decided(second)) >= together + 3)
        first.kill()
        eventually(lambda: len(weeks_decided(second)) >= together + 8)
        weeks = weeks_decided(second)
    assert weeks == FIRST.through(weeks[-1])


def test_the_daily_jobs_work_from_the_command_line(plant_file, tmp_path, cli):
    secret = cli("token", "create", "control-room", "--role", "operator").stdout.strip()
    (tmp_path / "new.csv").write_text("week,peak_mw\n2027-W03,333\n")
    with serving(plant_file, *SIMULATED, 600, cwd=tmp_path) as process:
        environment = os.environ | {"MPC_GMS_TOKEN": secret, "MPC_GMS_URL": process.url}

        def run(*arguments, status=0):
            result = cli(*arguments, env=environment)
            assert result.returncode == status, result.stderr
            return result.stdout + result.stderr

        eventually(lambda: weeks_decided(process))
        assert "D out for 2 weeks from 2027-W01" in run("outage", "report", "D", "--weeks", 2)
        assert "for 3 weeks" in run("outage", "extend", 1, "--by", 1)
        pin = ("override", "add", "pin", "--start", "2027-W10", "--reason", "[red]booked")
        run(*pin, "--task", "A")
        assert "conflict" in run(*pin, "--task", "B", "--what-if", status=1)
        assert "no plan can keep" in run(*pin, "--task", "B", status=2)
        assert re.search(r"control-room +\[red\]booked", run("override", "list"))
        run("send-forecast", "new.csv")
        eventually(lambda: process.http.get("plan").json()["weeks"][1]["peak_mw"] == 333)
        assert "mill: ready" in run("status")

        run("backup", "copy.db")
        assert "differs" not in run("replay", FIRST, "--db", "copy.db")
        run("token", "revoke", "control-room")
        assert "revoked" in run("status", status=2)
        assert httpx.get(process.url + MILL + "plan").status_code == 401
    assert not {secret, TOKEN} & set(re.split(r"[\s\"]", process.log.read_text()))


@pytest.mark.parametrize(
    ("arguments", "variables", "message"),
    [
        (("serve", "test4", "--clock", "2027-W60"), {}, "--clock: 2027 has weeks 1 to 52"),
        (("serve", "test4"), {"MPC_GMS_PORT": "http"}, "MPC_GMS_PORT"),
        (("serve", "test5", "--port", 0), {}, "did you mean"),
        (("backup", "copy.db"), {}, "there is no store"),
        (("status",), {"MPC_GMS_TOKEN": ""}, "set MPC_GMS_TOKEN"),
    ],
)
def test_bad_input_is_one_message_and_leaves_no_store(cli, tmp_path, arguments, variables, message):
    result = cli(*arguments, env=os.environ | variables)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1), result.stderr
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == []
