import pytest


def test_the_committed_weeks_running_units_meet_an_hourly_load(service):
    committed = service.items("decisions")[-1]
    load = sum(committed["output_mw"].values())
    answer = service.http.post("dispatch", json={"load_mw": [load, load - 1, 1e6]}).json()
    assert answer["week"] == committed["week"]
    assert answer["hours"][0]["output_mw"] == pytest.approx(committed["output_mw"], abs=1e-3)
    assert sum(answer["hours"][1]["output_mw"].values()) == pytest.approx(load - 1, abs=1e-6)
    assert [v["hour"] for v in answer["violations"] if v["rule"] == "load"] == [3]


def test_a_tripped_unit_is_left_out(service):
    service.http.post("outages", json={"unit": "A", "start": "2027-W01", "weeks": 1})
    service.settle()
    answer = service.http.post("dispatch", json={"load_mw": [100]}).json()
    assert "A" not in answer["hours"][0]["output_mw"]


def test_what_cannot_be_dispatched_is_refused(service):
    for body, status in [
        ({"load_mw": [100], "week": "2027-W30"}, 404),
        ({"load_mw": []}, 422),
        ({"load_mw": [100], "wind_mw": [1, 2]}, 422),
        ({"load_mw": [100], "initial_mw": {"Z": 1}}, 422),
    ]:
        assert service.http.post("dispatch", json=body).status_code == status
