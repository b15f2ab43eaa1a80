import shutil
import sys

import pytest

from mpc_gms.files.formats import workbook
from mpc_gms_service import inbox, plant_watch
from tests.files.series.workbooks import xlsx
from tests.service.running import Service
from tests.store.plants import DEMAND, PLANT

FORECAST = "week,peak_mw\n2027-W03,333\n"


@pytest.fixture
def watching(plant_file, tmp_path, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLE_SECONDS", 1e-9)
    monkeypatch.setattr(plant_watch, "SETTLE_SECONDS", 1e-9)
    with Service(plant_file, tmp_path / "store.db", inbox=tmp_path / "inbox") as service:
        service.settle()
        yield service


def look(service):
    """Twice, since a file must be seen to stay the same."""
    for poll in 2 * service.daemon._polls:
        poll()
    return service.settle()


def warnings(service):
    return {each["code"]: each["message"] for each in service.http.get("status").json()["warnings"]}


def test_the_inbox_takes_forecasts_and_outage_lists(watching, tmp_path):
    (tmp_path / "inbox/new.csv").write_text(FORECAST)
    (tmp_path / "inbox/mill/trips.csv").write_text("unit,start,end\nA,2027-W03,2027-W03\n")
    week = look(watching)["weeks"][1]
    assert (week["peak_mw"], week["forced_out_mw"]) == (333, 200)
    assert (tmp_path / "inbox/accepted/new.csv").read_text() == FORECAST
    assert not (tmp_path / "inbox/mill/trips.csv").exists()


def test_the_inbox_reads_an_operators_export_with_the_folders_options(watching, tmp_path):
    hours = [f"2027-01-{day} {hour:02}:00,321,5\n" for day in range(18, 25) for hour in range(24)]
    (tmp_path / "inbox/options.yaml").write_text("column: North\n")
    (tmp_path / "inbox/export.csv").write_text("Time,North,South\n" + "".join(hours))
    assert look(watching)["weeks"][1]["peak_mw"] == 321


def test_a_bad_file_is_set_aside_with_its_reason(watching, tmp_path):
    before = watching.settle()
    for _ in range(2):
        (tmp_path / "inbox/bad.csv").write_text("week,peak_mw\n2027-W03,250\n2027-W99,250\n")
        assert look(watching) == before
    assert len(list((tmp_path / "inbox/rejected").iterdir())) == 4
    assert "line 3" in (tmp_path / "inbox/rejected/bad.csv.reason.txt").read_text()
    assert "bad.csv" in warnings(watching)["inbox"]


@pytest.mark.parametrize("missing", [(sys, "executable"), (workbook, "_WORKER")])
def test_a_workbook_waits_while_its_reader_cannot_start(watching, tmp_path, monkeypatch, missing):
    monkeypatch.setattr(inbox, "RETRY_SECONDS", 0)
    data = xlsx(demand=[("week", "peak_mw"), ("2027-W03", 333)])
    (tmp_path / "inbox/new.xlsx").write_bytes(data)
    with monkeypatch.context() as broken:
        broken.setattr(*missing, str(tmp_path / "missing"))
        with pytest.raises(workbook.ReaderUnavailable):
            look(watching)
        assert "could not start" in warnings(watching)["inbox"]
        assert watching.http.post("forecasts", content=data).status_code == 503
    assert look(watching)["weeks"][1]["peak_mw"] == 333
    assert warnings(watching) == {}


def test_a_file_that_is_not_finished_is_left_alone(watching, tmp_path):
    (tmp_path / "inbox/new.csv.part").write_text(FORECAST)
    (tmp_path / "inbox/cut.csv").write_text(FORECAST[:-2])
    with (tmp_path / "inbox/open.csv").open("w") as file:
        if sys.platform == "linux":
            print(FORECAST, file=file, flush=True)
        look(watching)
        assert len(watching.items("audit")) == 1
        print(FORECAST * (sys.platform != "linux") + "2027-W04,344", file=file)
    assert [week["peak_mw"] for week in look(watching)["weeks"][1:3]] == [333, 344]


def test_a_file_that_a_crash_left_behind_is_not_taken_twice(watching, tmp_path):
    (tmp_path / "inbox/new.csv").write_text(FORECAST)
    look(watching)
    shutil.move(tmp_path / "inbox/accepted/new.csv", tmp_path / "inbox")
    look(watching)
    assert len(watching.items("forecasts")) == 1
    assert (tmp_path / "inbox/accepted/new.csv").exists()


def test_an_edit_of_the_plant_or_its_forecast_is_a_new_version(watching, plant_file):
    plant_file.write_text(PLANT.replace("crew: 10\n", "crew: 25\n"))
    assert look(watching)["weeks"][0]["crew_limit"] == 25
    plant_file.with_name("demand.csv").write_text(DEMAND + "2027-W03,333\n")
    assert look(watching)["weeks"][1]["peak_mw"] == 333
    assert [entry["action"] for entry in watching.items("audit")] == ["plant.version"] * 3
    assert len(watching.items("decisions")) == 1


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("min_mw: 20", "min_mv: 20", "line 7"),
        ("name: mill", "name: works", "restore the name"),
        ("forecast: demand.csv", "", "forecast"),
    ],
)
def test_a_broken_edit_leaves_the_old_version_in_force_visibly(
    watching, plant_file, old, new, reason
):
    before = watching.settle()
    plant_file.write_text(PLANT.replace(old, new))
    assert look(watching) == before
    assert reason in warnings(watching)["plant_file"]
    assert watching.items("audit")[-1]["action"] == "plant.refuse"
    plant_file.write_text(PLANT)
    assert (look(watching), warnings(watching)) == (before, {})


def test_a_restart_makes_no_new_version_and_no_new_plan(tmp_path):
    plans = []
    for _ in range(2):
        with Service("test4", tmp_path / "store.db") as service:
            service.runner.reconcile()
            history = service.runner.controller.history
            plans.append(history.plans())
            assert [entry.author for entry in history.audit().items] == ["plant file"]
    assert plans[0] == plans[1]


def test_a_broken_edit_does_not_stop_a_restart(service, plant_file, tmp_path):
    plant_file.write_text("units: [")
    with Service(plant_file, tmp_path / "store.db") as restarted:
        assert restarted.settle() == service.settle()
        assert "plant_file" in warnings(restarted)


def test_a_unit_can_be_retired_while_news_of_it_is_in_force(watching, plant_file):
    watching.http.post("outages", json={"unit": "B", "start": "2027-W02", "weeks": 4})
    pin = {"kind": "pin", "task": "B", "start": "2027-W10", "reason": "booked"}
    watching.http.post("overrides", json=pin)
    watching.settle()
    plant_file.write_text("\n".join(line for line in PLANT.splitlines() if ": B," not in line))
    plan = look(watching)
    assert [outage["task"] for outage in plan["outages"]] == ["A"]
    assert "no longer has that task on that unit: B." in plan["notes"][0]
    assert [violation["overrides"] for violation in plan["violations"]][-1] == [1]


def test_the_api_and_the_inbox_take_a_map_and_ask_for_it_in_their_own_words(watching, tmp_path):
    table = "Maskin,start,end\nA,2027-W03,2027-W03\n"
    assert "?map=unit=HEADER" in watching.http.post("outages", content=table).json()["message"]
    (tmp_path / "inbox/options.yaml").write_text("map: {unit: Maskin, demand: North}\n")
    (tmp_path / "inbox/trips.csv").write_text(table)
    (tmp_path / "inbox/load.csv").write_text(FORECAST)
    week = look(watching)["weeks"][1]
    assert (week["peak_mw"], week["forced_out_mw"]) == (333, 200)
    (tmp_path / "inbox/more.csv").write_text(table.replace("A,", "Z,"))
    look(watching)
    assert "`skip_unknown: true` under outages in options.yaml" in warnings(watching)["inbox"]
    called_off = "Maskin,start,end,status\nA,2027-W03,2027-W03,cancelled"
    receipt = watching.http.post("outages", params={"map": "unit=Maskin"}, content=called_off)
    assert [outage["unit"] for outage in receipt.json()["withdrawn"]] == ["A"]
    assert watching.settle()["weeks"][1]["forced_out_mw"] == 0
