import json
import os
import pty
import re
import signal
import subprocess
import sys

import pytest

from mpc_gms.solver.solve import SOLVERS
from tests.studies.plants import TRIO, write_plant

FROM = ("--start", "2027-W01")


def test_cases_lists_the_bundled_systems(cli):
    assert "nigeria49-wind" in cli("cases").stdout
    listed = {case["name"]: case for case in json.loads(cli("cases", "--json").stdout)}
    assert (listed["arnot"]["units"], listed["arnot"]["capacity_mw"]) == (6, 2130)


def test_plan_prints_json_alone_and_loads_nothing_that_it_does_not_need(cli):
    done = cli("plan", "arnot", *FROM, "--json", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    plan = json.loads(done.stdout)
    assert done.returncode == 0
    assert (plan["plant"], plan["start"], plan["violations"]) == ("arnot", "2027-W01", [])
    assert plan["lower_bound"] <= plan["value"] == pytest.approx(558_555_457, rel=1e-3)
    assert (len(plan["outages"]), len(plan["weeks"])) == (6, 52)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"rich", "sqlalchemy", "jinja2", "fastapi", "highspy", "xlsxwriter"}


def test_help_does_not_load_the_solver(cli):
    done = cli("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "simulate" in done.stdout
    assert "numba" not in done.stderr


def test_help_names_every_solver(cli):
    done = cli("plan", "--help", env={**os.environ, "COLUMNS": "200"})
    assert set(SOLVERS) <= set(re.findall(r"[\w-]+", done.stdout))


def test_plan_takes_the_decimal_mark_that_it_asks_for(cli, tmp_path):
    (tmp_path / "out.csv").write_text("unit;start;weeks;mw\nA;2027-W12;1,000;10\n")
    command = ("plan", write_plant(tmp_path), *FROM, "--outages", "out.csv", "--json")
    assert "--decimal comma" in cli(*command).stderr
    weeks = json.loads(cli(*command, "--decimal", "comma").stdout)["weeks"]
    assert [week["week"] for week in weeks if week["forced_out_mw"]] == ["2027-W12"]


def test_a_plan_exported_in_mid_year_checks_to_the_same_value(cli, tmp_path):
    plant, files = write_plant(tmp_path), ("--export", "own.csv", "--html", "own.html")
    planned = cli("plan", plant, "--start", "2026-W50", "--json", *files)
    checked = cli("check", plant, "own.csv", "--json")
    assert checked.returncode == 0
    assert json.loads(checked.stdout)["value"] == pytest.approx(json.loads(planned.stdout)["value"])
    assert "<svg" in (tmp_path / "own.html").read_text(encoding="utf-8")


def test_a_newer_forecast_and_a_list_of_outages_reach_the_plan(cli, tmp_path):
    (tmp_path / "newer.csv").write_text("week,peak_mw\n2027-W12,55\n")
    (tmp_path / "out.csv").write_text("unit,start,end\nA,2027-W12,2027-W12\n")
    files = ("--forecast", "newer.csv", "--outages", "out.csv")
    plan = json.loads(cli("plan", write_plant(tmp_path), *FROM, *files, "--json").stdout)
    assert {name: round(mw) for name, mw in plan["weeks"][11]["output_mw"].items() if mw} == {
        "B": 55
    }


@pytest.mark.parametrize(
    "command", [("plan",), ("check", "own.csv"), ("simulate", "--weeks", 6, "--disturb", "none")]
)
def test_broken_rules_exit_1_with_the_reason_in_words(cli, tmp_path, command):
    plant = write_plant(tmp_path, TRIO.replace("crew: 5\n", "crew: 4\n").replace("10]", "5]"))
    (tmp_path / "own.csv").write_text("task,start\nA,2027-W02\nB,2027-W04\n")
    done = cli(command[0], plant, *command[1:], *FROM)
    assert done.returncode == 1
    assert "crew is short by 1" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("plan", "arnott"), "did you mean 'arnot'"),
        (("plan", "plant.yaml", "--start", "2027-W53"), "--start: 2027 has weeks 1 to 52"),
        (("plan", "plant.yaml", "--export", "load.csv"), "would be overwritten"),
        (("plan", "plant.yaml", "--html", "missing/plan.html"), "a folder that exists"),
        (("plan", "plant.yaml", "--effort", "nan"), "--effort"),
        (("check", "plant.yaml", "absent.csv"), "absent.csv"),
        (("simulate", "plant.yaml", "--disturb", "storms"), "unknown disturbance"),
        (("simulate", "plant.yaml", "--weeks", 0), "from 1 to"),
        (("study", "plant.yaml", "--move-cost", "nan"), "--move-cost"),
    ],
)
def test_bad_input_exits_2_with_its_mend(cli, tmp_path, arguments, words):
    write_plant(tmp_path)
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_simulate_reports_the_weeks_executed_and_the_comparison(cli, tmp_path):
    done = cli("simulate", write_plant(tmp_path), *FROM, "--weeks", 11, "--compare", "--json")
    lived = json.loads(done.stdout)
    assert done.returncode == 0
    assert [week["week"] for week in lived["weeks"]] == [f"2027-W{n:02d}" for n in range(1, 12)]
    assert lived["comparison"]["closed_loop"]["moves"] == lived["moves"] == len(lived["changes"])


def test_a_long_search_shows_a_bar_and_ctrl_c_gives_the_best_plan_so_far():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "mpc_gms_service", "plan", "test21", *FROM, "--json"]
    options = {"stdout": subprocess.PIPE, "stderr": theirs, "env": {**os.environ, "TERM": "xterm"}}
    with subprocess.Popen([*command, "--time-limit", "300"], **options) as process:
        os.close(theirs)
        shown = b""
        while b"searching" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate(timeout=60)[0])
    os.close(ours)
    assert len(plan["outages"]) == 21
    assert "Ctrl-C" in plan["notes"][-1]


def test_the_expected_cost_of_a_plant_without_hours_is_refused(cli):
    done = cli("plan", "arnot", "--objective", "expected_cost")
    assert done.returncode == 2
    assert done.stderr.startswith("error: the objective expected_cost needs hourly load")
