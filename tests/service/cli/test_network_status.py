import json

import pytest

from tests.disturbances import as_csv, disturbance, plain
from tests.studies.plants import TRIO, write_plant


@pytest.fixture(autouse=True)
def _traces(tmp_path):
    (tmp_path / "mild.csv").write_text(as_csv(plain(disturbance())))
    text = as_csv(plain(disturbance(size=3, damping=0.02)))
    (tmp_path / "[red]hard.csv").write_text(text.replace("voltage", "<b>voltage\x1b"))


def test_files_are_compared_as_a_table_and_a_page_and_names_stay_text(cli, tmp_path):
    done = cli("network-status", "mild.csv", "[red]hard.csv", "--html", "page.html")
    rows = [line.split() for line in done.stdout.splitlines()]
    assert ["index", "mild", "[red]hard"] in rows
    assert ["rank", "1", "2"] in rows
    assert "Taken for angle in deg (its name): angle 1 (deg); angle 2 (deg)" in done.stdout
    assert "\x1b" not in done.stdout
    page = (tmp_path / "page.html").read_text()
    assert (page.count("<svg"), "<b>" in page, "&lt;b&gt;voltage" in page) == (5, False, True)


def test_json_follows_the_limits_and_each_files_own_figures(cli):
    flags = "--shed=0", "--shed=0.2", "--damping-limit=1.5", "--column=flow*=flow,600", "--json"
    answer = json.loads(cli("network-status", "mild.csv", "[red]hard.csv", *flags).stdout)
    found = [case["indices"][name] for case in answer["cases"] for name in ("LSI", "EVI", "PFI")]
    assert found == pytest.approx([0, 0.25, 0.25, 0.2, 0.75, 0.25], rel=1e-3)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--column=tie=flow,600", "no column is named 'tie'"),
        ("--html=mild.csv", "would be overwritten"),
        ("--shed=20", "give from 0 to 1"),
        ("--relative", "give two or more"),
    ],
)
def test_bad_flags_are_refused(cli, flag, message):
    done = cli("network-status", "mild.csv", flag)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_plan_names_weeks_to_study_only_when_asked(cli, tmp_path):
    command = "plan", write_plant(tmp_path, TRIO), "--start", "2027-W01", "--objective", "reserve"
    plan = json.loads(cli(*command, "--json", "--weeks-to-study", 2).stdout)
    first, _ = plan.pop("weeks_to_study")
    assert first["lost_mw"] == max(week["maintenance_mw"] for week in plan["weeks"])
    assert plan.keys() == json.loads(cli(*command, "--json").stdout).keys()
    assert f"- {first['week']}: " in cli(*command, "--weeks-to-study", 2).stdout
