import json

from tests.store.plants import FIRST


def test_the_api_explains_the_plan_in_force(service):
    def chosen():
        alternatives = service.http.get("explain", params={"task": "A"}).json()["alternatives"]
        return [one["start"] for one in alternatives if one["chosen"]]

    assert chosen() == [one["start"] for one in service.settle()["outages"] if one["task"] == "A"]
    pin = {"kind": "pin", "task": "A", "start": "2027-W14", "reason": "contractor booked"}
    service.http.post("overrides", json=pin)
    service.settle()
    assert chosen() == ["2027-W14"]
    assert service.http.get("worth").json()["weeks"][0]["week"] == str(FIRST + 1)
    assert service.http.get("explain", params={"task": "Z"}).json()["field"] == "task"


def test_the_command_explains_a_task_or_the_weeks(cli, plant_file):
    starts = cli("explain", plant_file, "A", "--start", FIRST)
    assert starts.returncode == 0
    assert all(words in starts.stdout for words in ("planned", "forbidden", "crew is short"))
    weeks = json.loads(cli("explain", plant_file, "--start", FIRST, "--json").stdout)["weeks"]
    assert [week["mw_out_adds"] > 0 for week in weeks] == [True] * 20


def test_the_command_refuses_an_unknown_task(cli, plant_file):
    refused = cli("explain", plant_file, "Z")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "unknown task 'Z'" in refused.stderr
