"""Who may see and do what, and what a form does with bad input."""

import html
import re

import pytest
from fastapi.testclient import TestClient

from mpc_gms.store.tokens import revoke_token
from mpc_gms_service.console import (
    explanations,
    forecasts,
    history,
    news,
    orders,
    overview,
    previews,
)
from tests.service.running import Service

pytestmark = pytest.mark.long

MILL = "/plants/mill"
TRIP = {"unit": "C", "first_day": "2027-01-18", "last_day": "2027-01-31"}


def paths(method):
    routes = [
        route
        for pages in (forecasts, news, orders, overview, previews, history, explanations)
        for route in pages.router.routes
    ]
    paths = [
        route.path.replace("{name}", "mill").replace("{form}", "csv")
        for route in routes
        if method in route.methods
    ]
    return [re.sub(r"{\w+}", "1", path) for path in paths]


def hidden_fields(page):
    found = re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', page.text)
    return {name: html.unescape(value) for name, value in found}


def test_without_a_session_every_page_is_the_sign_in_page(service):
    stranger = TestClient(service.app)
    for path in paths("GET"):
        assert 'name="token"' in stranger.get(path).text, path
    for path in paths("POST"):
        assert stranger.post(path, data=TRIP).status_code == 401, path
    assert stranger.post("/sign-in", data={"token": "wrong"}).status_code == 401
    assert not stranger.cookies


def test_a_viewer_reads_every_page_and_writes_nothing(service, signed_in):
    viewer = signed_in("viewer")
    before = service.items("audit")
    order = service.items("orders")[0]["id"]
    previews = {f"{MILL}/{part}" for part in ("outages", "forecasts", "overrides")}
    for path in paths("GET"):
        page = viewer.get(path.replace("orders/1", f"orders/{order}"), params={"task": "A"})
        assert page.status_code == 200, path
        assert set(re.findall(r'method="post" action="(.+?)"', page.text)) <= {
            "/sign-out",
            *previews,
        }
    for path in set(paths("POST")) - previews:
        assert viewer.post(path, data=TRIP | viewer.key | {"once": "1"}).status_code == 403, path
    what_if = viewer.post(f"{MILL}/outages", data=TRIP | viewer.key)
    assert (what_if.status_code, "Confirm" in what_if.text) == (200, False)
    assert service.items("audit") == before


@pytest.mark.parametrize(
    ("with_key", "headers"),
    [
        (False, {}),
        (True, {"Origin": "http://elsewhere.invalid"}),
        (True, {"Origin": "null"}),
        (True, {"Sec-Fetch-Site": "same-site"}),
    ],
)
def test_forms_from_other_sites_are_refused(signed_in, with_key, headers):
    operator = signed_in()
    fields = TRIP | (operator.key if with_key else {})
    for path in [*paths("POST"), "/sign-out"]:
        assert operator.post(path, data=fields, headers=headers).status_code == 403, path


def test_the_cookie_hides_the_token_and_does_not_open_the_api(signed_in):
    operator = signed_in()
    cookie = operator.first_page.history[0].headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert operator.token not in cookie
    assert operator.get("/api/v1/plants/mill/plan").status_code == 401


def test_signing_out_or_revoking_the_token_ends_the_session(service, signed_in):
    operator, viewer = signed_in(), signed_in("viewer")
    copy = TestClient(service.app, cookies=dict(operator.cookies))
    assert copy.get(MILL).url.path == MILL
    operator.post("/sign-out", data=operator.key)
    revoke_token(service.daemon.database, "viewer-desk", "test")
    assert copy.get(MILL).url.path == viewer.get(MILL).url.path == "/sign-in"


@pytest.mark.parametrize(("then", "lands"), [(f"{MILL}/audit",) * 2, ("//elsewhere.invalid", "/")])
def test_signing_in_leads_only_to_the_consoles_own_pages(signed_in, then, lands):
    client = signed_in()
    fields = {"token": client.token, "then": then}
    assert client.post("/sign-in", data=fields, follow_redirects=False).headers["location"] == lands


def test_a_preview_stores_nothing_and_confirming_twice_acts_once(service, signed_in):
    operator = signed_in()
    preview = operator.post(f"{MILL}/outages", data=TRIP | operator.key)
    assert service.items("outages") == []
    for _ in range(2):
        assert operator.post(f"{MILL}/confirm", data=hidden_fields(preview)).status_code == 200
    assert [(one["unit"], one["author"]) for one in service.items("outages")] == [
        ("C", "operator-desk")
    ]


def test_a_forced_outage_can_be_lengthened_and_withdrawn(service, signed_in):
    operator = signed_in()
    path = f"{MILL}/outages/{service.http.post('outages', json=TRIP).json()['id']}"
    operator.post(path, data={"weeks": 5} | operator.key)
    assert service.items("outages")[0]["weeks"] == 5
    operator.post(path, data={"withdraw": "true"} | operator.key)
    assert service.items("outages") == []


def test_a_pin_that_breaks_a_rule_is_stored_only_if_forced(service, signed_in):
    operator = signed_in()
    pin = {"outage": "2027:A", "start": "2027-W03", "reason": "early"}
    preview = operator.post(f"{MILL}/overrides", data=pin | operator.key)
    assert "before its window" in preview.text
    assert operator.post(f"{MILL}/confirm", data=hidden_fields(preview)).status_code == 409
    operator.post(f"{MILL}/confirm", data=hidden_fields(preview) | {"force": "true"})
    assert [one["forced"] for one in service.items("overrides")] == [True]


@pytest.mark.parametrize(
    ("field", "text"),
    [("unit", "Z"), ("first_day", "soon"), ("last_day", "2020-01-01"), ("derate_mw", "nan")],
)
def test_a_mistake_returns_the_form_as_typed_with_the_field_marked(signed_in, field, text):
    operator = signed_in()
    page = operator.post(f"{MILL}/outages", data=TRIP | {field: text} | operator.key)
    assert page.status_code == 422
    assert re.search(f'name="{field}" aria-invalid[^>]*value="{text}"', page.text)


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/plants/mil", 404),
        (f"{MILL}/history/99", 404),
        (f"{MILL}/audit?page=x", 422),
        (f"{MILL}/why?task=Z", 422),
    ],
)
def test_a_wrong_address_gets_a_page_that_says_so(signed_in, path, status):
    page = signed_in().get(path)
    assert (page.status_code, page.headers["content-type"][:9]) == (status, "text/html")


def test_a_sign_in_outlasts_a_restart(service, signed_in, plant_file):
    cookies = signed_in().cookies
    with Service(plant_file, service.daemon.settings.db) as restarted:
        assert "Sign out" in TestClient(restarted.app, cookies=cookies).get(MILL).text


def test_a_doubtful_forecast_is_stored_only_once_somebody_vouches_for_it(service, signed_in):
    operator, file = signed_in(), {"file": ("old.csv", "week,peak_mw\n2019-W05,300\n")}
    preview = operator.post(f"{MILL}/forecasts", data=operator.key, files=file)
    assert "Is this forecast right?" in preview.text
    assert operator.post(f"{MILL}/confirm", data=hidden_fields(preview)).status_code == 422
    operator.post(f"{MILL}/confirm", data=hidden_fields(preview) | {"force": "true"})
    operator.post(f"{MILL}/forecasts/1/withdraw", data=operator.key)
    assert [one["withdrawn"] for one in service.items("forecasts")] == [True]
