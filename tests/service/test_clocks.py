"""A wrong clock commits nothing, and what one did commit can be voided."""

from datetime import timedelta

import pytest

from mpc_gms.model.weeks import Week
from mpc_gms.store.replay import replay
from mpc_gms_service.clock_guard import SETTLING_SECONDS
from tests.service.running import Service, weeks_decided
from tests.store.plants import FIRST

pytestmark = pytest.mark.long


@pytest.mark.parametrize("days", [8, 270, 5000])
def test_a_leap_commits_nothing_and_shows_until_the_clock_is_back(service, days):
    service.clock.leap = timedelta(days)
    service.http.post("outages", json={"unit": "D", "start": "2027-W02", "weeks": 1})
    assert service.settle()["start"] == "2027-W02"
    assert (weeks_decided(service), service.readiness()) == ([FIRST], ["clock_ahead"])
    metrics = service.http.get("http://testserver/metrics").text
    assert 'mpc_gms_trouble{code="clock_ahead",plant="mill"} 1' in metrics
    service.clock.set(FIRST + 1)  # time goes on meanwhile
    service.settle()
    assert weeks_decided(service) == [FIRST, FIRST + 1]
    service.clock.leap = timedelta()
    assert service.readiness() == []


def test_a_leap_that_an_operator_confirms_is_followed_and_recorded(service):
    service.clock.leap = timedelta(weeks=12)
    service.http.post("replan")
    service.settle()
    assert (weeks_decided(service), service.readiness()) == (FIRST.through(FIRST + 12), [])
    assert "confirmed that it is 2027-W13" in service.items("audit")[-1]["summary"]


def test_a_clock_that_was_behind_is_believed_when_it_comes_back(service):
    for leap, problems in (
        (-400, ["clock_behind"]),
        (0, []),
        (-400, ["clock_behind"]),
        (9, ["clock_ahead"]),
    ):
        service.clock.leap = timedelta(leap)
        service.settle()
        assert (weeks_decided(service), service.readiness()) == ([FIRST], problems)


@pytest.mark.parametrize(("weeks", "recovers"), [(30, True), (60, False)])
def test_a_long_downtime_is_believed_once_the_clock_has_held(service, plant_file, weeks, recovers):
    with Service(plant_file, service.daemon.settings.db, FIRST + weeks) as again:
        again.settle()
        assert (weeks_decided(again), again.readiness()) == ([FIRST], ["clock_ahead"])
        again.clock.moment += timedelta(seconds=SETTLING_SECONDS)
        again.settle()
        assert (len(weeks_decided(again)) > 1) == recovers
        again.http.post("replan")
        again.settle()
        assert weeks_decided(again) == FIRST.through(FIRST + weeks)


def test_a_long_downtime_that_the_databases_clock_denies_is_not_believed(plant_file, postgres):
    url = postgres.new_database()
    with Service(plant_file, url) as service:
        now = Week.at(service.daemon.database.server_time(), "UTC")
        service.clock.set(now)
        service.settle()
    with Service(plant_file, url, now + 30) as again:
        again.clock.moment += timedelta(hours=1)
        again.settle()
        assert weeks_decided(again) == [now]
        assert "the database's says" in again.http.get("status").json()["problems"][0]["message"]


def test_a_rewind_takes_back_the_weeks_and_keeps_what_people_did(plant_file, db_url):
    def days(plan):
        return [(o["order"], o["first_day"], o["last_day"]) for o in plan["outages"]]

    with Service(plant_file, db_url) as service:
        http = service.http
        service.settle()
        assert http.post("rewind", json={"reason": "no need"}).status_code == 422
        http.post(
            "overrides", json={"kind": "pin", "task": "A", "start": "2027-W10", "reason": "x"}
        )
        http.post("forecasts", json={"rows": [{"week": "2027-W03", "peak_mw": 303}]})
        asked = http.post("orders", json={"unit": "C", "first_day": "2027-01-23"}).json()["id"]
        before = service.settle()
        for week in (38, 60):
            service.clock.set(FIRST + week)
            service.settle()
        later = http.post("orders", json={"unit": "D", "first_day": "2028-06-03"}).json()["id"]
        http.post(f"orders/{later}/approve")
        service.clock.set(FIRST + 1)
        assert service.readiness() == ["clock_behind"]

        done = http.post("rewind", json={"reason": "wrong clock"}).json()
        assert (done["committed_week"], done["plans"]) == ("2027-W01", 2)
        after = service.settle()
        assert (weeks_decided(service), service.readiness()) == ([FIRST, FIRST + 1], [])
        assert days(after)[:2] == days(before)
        assert after["weeks"][1]["peak_mw"] == 303
        assert [one["kind"] for one in service.items("overrides")] == ["pin"]
        states = [http.get(f"orders/{order}").json()["state"] for order in (asked, later)]
        assert states == ["requested", "approved"]
        assert "wrong clock" in service.items("audit")[-1]["summary"]
        assert next(replay(service.daemon.database, "mill", FIRST + 1)).differences == ()

        service.clock.set(FIRST + 40)
        service.settle()
        service.clock.set(FIRST + 62)
        plan = service.settle()
        assert (weeks_decided(service), plan["violations"]) == (FIRST.through(FIRST + 62), [])
        assert [o["year"] for o in service.items("orders", task="A")] == [2027, 2028]


def test_a_store_that_began_under_a_wrong_clock_begins_again(plant_file, tmp_path):
    with Service(plant_file, tmp_path / "store.db", FIRST + 60) as service:
        service.settle()
        service.clock.set(FIRST)
        assert service.http.post("rewind", json={"reason": "x"}).json()["committed_week"] is None
        assert service.settle()["outages"][0]["year"] == 2027
        assert weeks_decided(service) == [FIRST]
