"""Who may ask and decide, and forecasts that are doubted or withdrawn."""

import pytest
from fastapi.testclient import TestClient

from mpc_gms.store.tokens import Identity, create_token
from tests.service.running import MILL, Service
from tests.store.plants import DEMAND, PLANT

VALVE = {"unit": "C", "first_day": "2027-01-23", "last_day": "2027-01-24", "reason": "valve"}


def requester(service, name, *units):
    token = create_token(service.daemon.database, Identity(name, "requester"), "test", units)
    headers = {"Authorization": f"Bearer {token}"}
    return TestClient(service.app, f"http://testserver{MILL}", headers=headers)


def test_a_requester_asks_for_its_own_station_and_decides_nothing(plant_file, tmp_path):
    plant_file.write_text(PLANT.replace("id: C,", "id: C, station: North,"))
    with Service(plant_file, tmp_path / "store.db") as service:
        service.settle()
        north, other = requester(service, "north", "North"), requester(service, "other")
        assert north.post("orders", json=VALVE | {"unit": "D"}).status_code == 403
        assert (
            north.post("orders", json={"task": "A", "first_day": "2027-03-01"}).status_code == 403
        )
        answer = north.post("orders", json=VALVE)
        assert (answer.status_code, len(answer.json()["assessment"]["alternatives"])) == (201, 3)
        order = f"orders/{answer.json()['id']}"
        verbs = [f"{order}/{verb}" for verb in ("approve", "decline", "move", "start", "finish")]
        for route in *verbs, "orders/approve", "suggestions/1/accept", "overrides", "schedule":
            assert north.post(route, json={}).status_code == 403, route
        assert north.post("what-if", json={}).is_success
        assert other.delete(order).status_code == 403
        assert north.delete(order).json()["state"] == "cancelled"
        assert [entry["author"] for entry in service.items("audit")[-2:]] == ["north", "north"]


def test_a_decision_is_answered_once_and_then_gets_409(service):
    order = f"orders/{service.http.post('orders', json=VALVE).json()['id']}"
    assert service.http.post(f"{order}/finish").status_code == 409
    first, retry = (
        service.http.post(f"{order}/approve", headers={"Idempotency-Key": "k"}) for _ in range(2)
    )
    assert (first.json()["state"], retry.json()) == ("approved", first.json())
    assert service.http.get(order).json() == first.json()
    again = service.http.post(f"{order}/approve")
    assert (again.status_code, again.json()["error"]) == (409, "conflict")
    assert service.http.post("orders/nothing/approve").status_code == 404
    assert service.http.post("orders/a%1Db/approve").status_code == 422
    assert service.http.get("room", params={"unit": "C"}).json()["items"][19]["room_mw"] == 0


def peaks(service):
    return {week["week"][-2:]: week["peak_mw"] for week in service.settle()["weeks"]}


def test_a_withdrawn_forecast_gives_its_weeks_back_to_the_others(service, plant_file):
    def send(*rows):
        rows = [{"week": f"2027-W{week:02}", "peak_mw": mw} for week, mw in rows]
        return service.http.post("forecasts", json={"rows": rows}).json()["id"]

    first, second = send((3, 303), (4, 304)), send((4, 404), (5, 405), (6, 406))
    send((5, 505))
    assert service.http.delete(f"forecasts/{second}").json()["withdrawn"]
    assert [peaks(service)[week] for week in ("03", "04", "05", "06")] == [303, 304, 505, 262]
    audit = service.items("audit")
    assert service.http.delete(f"forecasts/{second}").is_success
    assert service.items("audit") == audit
    service.http.delete(f"forecasts/{first}")
    assert [one["withdrawn"] for one in service.items("forecasts")] == [True, True, False]
    assert peaks(service)["03"] == 241


def test_a_withdrawal_does_not_bring_back_what_an_edit_of_the_plant_replaced(service):
    controller = service.runner.controller
    service.http.post("forecasts", json={"rows": [{"week": 3, "peak_mw": 303}]})
    plant = controller.state().plant
    own = plant.forecast.model_validate({"rows": [{"week": 3, "peak_mw": 333}]})
    controller.change_plant(plant.model_copy(update={"forecast": plant.forecast.updated(own)}))
    wrong = service.http.post("forecasts", json={"rows": [{"week": 3, "peak_mw": 400}]})
    service.http.delete(f"forecasts/{wrong.json()['id']}")
    assert peaks(service)["03"] == 333


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        ("week,peak_mw\n2027-W05,6500\n", "10 times the fleet"),
        ("week,peak_mw\n2019-W05,300\n2019-W06,310\n", "ends in 2019-W06"),
        (DEMAND.replace("\n", "0\n").replace("mw0", "mw"), "10 times the demand"),
    ],
)
def test_an_unlikely_forecast_is_used_only_when_forced(service, table, doubt):
    refused = service.http.post("forecasts", content=table)
    assert (refused.status_code, service.items("forecasts")) == (422, [])
    assert doubt in refused.json()["message"]
    assert service.http.post("forecasts?force=true", content=table).status_code == 201


def test_surplus_output_is_called_surplus(plant_file, tmp_path):
    plant_file.write_text(PLANT.replace("id: D,", "id: D, min_mw: 150, must_run: true,"))
    with Service(plant_file, tmp_path / "store.db") as service:
        service.http.post("forecasts", json={"rows": [{"week": "2027-W03", "peak_mw": 100}]})
        plan = service.settle()
    assert "unserved_energy" not in plan["costs"]
    assert plan["costs"]["surplus"] == pytest.approx(50 * 168 * plan["terms"]["unserved_energy"])
