import logging
import re
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from fastapi.testclient import TestClient

from mpc_gms.store.tokens import Identity, create_token, revoke_token
from mpc_gms_service.api.gate import MOST_BODY_BYTES, MOST_FILE_BYTES
from mpc_gms_service.job_queue import MOST_QUEUED
from tests.service.running import MILL, TOKEN, Service

ERROR_KEYS = {"error", "message", "field", "violations"}


def operations(service):
    for path, methods in service.app.openapi()["paths"].items():
        if path.startswith("/api/"):
            concrete = re.sub(r"\{\w+\}", "1", path.replace("{name}", "mill"))
            yield from ((method.upper(), concrete) for method in methods)


@pytest.mark.long
@pytest.mark.parametrize("authorization", [None, "Bearer", "Bearer wrong", f"Basic {TOKEN}"])
def test_every_route_of_the_api_needs_a_token(service, authorization):
    stranger = TestClient(service.app, headers={"Authorization": authorization or ""})
    for method, path in operations(service):
        answer = stranger.request(method, path)
        assert (answer.status_code, set(answer.json())) == (401, ERROR_KEYS), path


def test_a_viewer_reads_and_cannot_write_until_revoked(service):
    secret = create_token(service.daemon.database, Identity("wall", "viewer"), "test")
    viewer = TestClient(service.app, headers={"Authorization": f"bearer {secret}"})
    for method, path in operations(service):
        stores = method != "GET" and not path.endswith(("/what-if", "/assess"))
        assert (viewer.request(method, path).status_code == 403) == stores, path
    assert viewer.get(f"{MILL}plan").status_code == 200
    revoke_token(service.daemon.database, "wall", "test")
    assert viewer.get(f"{MILL}plan").status_code == 401


def test_a_stored_token_gains_nothing_by_being_in_the_services_variable(service, plant_file):
    secret = create_token(service.daemon.database, Identity("wall", "viewer"), "test")
    with Service(plant_file, service.daemon.settings.db, token=secret) as restarted:
        assert restarted.daemon.authenticate(secret) == ("wall", "viewer")


def test_listeners_hear_of_each_request_by_its_routes_template(service):
    heard = []
    service.daemon.on_request.append(heard.append)
    for route in (
        "plans/1",
        "nothing",
        "http://testserver/api/v1/plants",
        "http://testserver/readyz",
    ):
        service.http.get(route)
    assert [(outcome.route, outcome.status) for outcome in heard] == [
        ("/api/v1/plants/{name}/plans/{id}", 200),
        (None, 404),
        ("/api/v1/plants", 200),
        ("/readyz", 200),
    ]


def test_only_the_calendar_takes_the_token_as_a_password(service):
    calendar = TestClient(service.app)
    assert calendar.get(f"{MILL}plan.ics", auth=("anyone", TOKEN)).status_code == 200
    assert calendar.post(f"{MILL}replan", auth=("anyone", TOKEN)).status_code == 401


def test_a_token_is_not_logged_wherever_it_is_put(service, caplog):
    caplog.set_level(logging.DEBUG, "mpc_gms_service")
    service.http.post("replan")
    TestClient(service.app).get(f"{MILL}{TOKEN}?token={TOKEN}")
    ours = [vars(record) for record in caplog.records if record.name.startswith("mpc_gms")]
    assert len(ours) == 2
    assert TOKEN not in str(ours)


@pytest.mark.parametrize(
    ("route", "limit"), [("overrides", MOST_BODY_BYTES), ("forecasts", MOST_FILE_BYTES)]
)
def test_a_body_past_the_limit_is_refused_whether_or_not_it_says_so(service, route, limit):
    stated = service.http.post(route, content=b"", headers={"Content-Length": str(limit + 1)})
    chunked = service.http.post(route, content=iter([b" " * limit, b" "]))
    for answer in (stated, chunked):
        assert (answer.status_code, set(answer.json())) == (413, ERROR_KEYS)


def test_a_full_queue_refuses_at_once_while_reads_and_trips_go_on(service):
    with ThreadPoolExecutor(MOST_QUEUED) as pool:
        with service.runner.solve_slot():
            asked = [pool.submit(service.http.post, "what-if", json={}) for _ in range(MOST_QUEUED)]
            refusal = next(as_completed(asked)).result()
            assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "1")
            assert service.http.get("plan").status_code == 200
            trip = {"unit": "A", "start": "2027-W01", "weeks": 1}
            assert service.http.post("outages", json=trip).status_code == 201
        assert sum(answer.result().is_success for answer in asked) == MOST_QUEUED - 1


@pytest.mark.parametrize(
    ("method", "route", "status"),
    [
        ("GET", "nothing", 404),
        ("GET", f"plans/{10**30}", 404),
        ("GET", "http://testserver/api/v1/plants/mil/plan", 404),
        ("PUT", "plan", 405),
        ("GET", "decisions?limit=0", 422),
    ],
)
def test_all_errors_share_one_form(service, method, route, status):
    answer = service.http.request(method, route)
    assert (answer.status_code, set(answer.json())) == (status, ERROR_KEYS)


def test_the_docs_page_needs_nothing_from_elsewhere(service):
    visitor = TestClient(service.app)
    page = visitor.get("/docs").text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert "://" not in page
    assert [visitor.get(link).status_code for link in links] == [200] * 3
