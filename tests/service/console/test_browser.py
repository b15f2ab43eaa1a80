"""The main flows, in Chromium, against the real command."""

import pytest
from playwright.sync_api import expect

from tests.service.running import TOKEN, eventually, serving
from tests.store.plants import PLANT, write_plant

MARKUP = '<img src=x onerror="alert(1)">'
# An open page looks for a new plan every few seconds.
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console")
    plant = write_plant(folder)
    plant.write_text(PLANT.replace("id: D", f"id: '{MARKUP}'"))
    clock = "--clock", "2027-W01", "--week-seconds", 3600
    with serving(plant, "--db", folder / "store.db", *clock, cwd=folder) as process:
        eventually(lambda: process.http.get("plan").is_success)
        yield process


@pytest.fixture
def page(browser, server):
    """Signed in by keyboard. No test may raise a script error, or ask another server for a file."""
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line))
        page.on("request", lambda asked: asked.url.startswith(server.url) or faults.append(asked))
        page.goto(server.url)
        page.get_by_label("Token").fill(TOKEN)
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", level=1)).to_have_text("mill")
        yield page
        assert faults == []


def preview_and_confirm(page, button="Preview"):
    page.get_by_role("button", name=button).click()
    expect(page.locator(".stats")).to_contain_text("Moves")
    page.get_by_role("button", name="Confirm").click()


def test_the_first_screen_needs_no_scrolling_and_keeps_names_as_text(page):
    for heading in ("All is well", "Committed this week", "Starting next", "What changed"):
        expect(page.get_by_role("heading", name=heading)).to_be_in_viewport()
    expect(page.locator(".timeline")).to_contain_text(MARKUP)


def test_a_reported_outage_reaches_the_open_page_and_the_audit_trail(page):
    page.get_by_role("link", name="Report an outage").click()
    page.get_by_label("Unit").fill(MARKUP)
    page.get_by_label("Reason").fill(f"leak {MARKUP}")
    preview_and_confirm(page)
    expect(page.locator("#decision")).to_contain_text("amended")
    expect(page.locator(".timeline .bar.forced")).to_have_count(1)
    page.get_by_role("link", name="Audit").click()
    expect(page.get_by_role("row").nth(1)).to_contain_text(f"leak {MARKUP}")


def test_an_outage_is_moved_from_its_bar_by_keyboard_and_the_pin_revoked(page, server):
    page.get_by_role("link", name="A: advisory").focus()
    page.keyboard.press("Enter")
    expect(page.locator(".starts")).to_contain_text("before its window")
    page.get_by_role("link", name="Try 2027-W14").press("Enter")
    page.get_by_label("Reason").fill("contractor booked")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Confirm").press("Enter")
    expect(page.get_by_role("link", name="A: pinned, 2027-W14")).to_be_visible()
    expect(page.locator("#changes")).to_contain_text("→ 2027-W14")

    page.get_by_role("link", name="Overrides").click()
    preview_and_confirm(page, "Revoke")
    expect(page.get_by_role("link", name="A: advisory")).to_be_visible()
    assert server.http.get("audit").json()["items"][-1]["action"] == "override.revoke"


def test_a_forecast_is_previewed_then_planned_with(page, server):
    def choose(text):
        file = {"name": "new.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label("File", exact=True).set_input_files(file)

    page.get_by_role("link", name="Upload a forecast").click()
    choose("week,peak_mw\n2027-W19,lots\n")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#error")).to_contain_text("new.csv")
    choose("week,peak_mw\n2027-W19,333\n")
    preview_and_confirm(page)
    eventually(lambda: 333 in [week["peak_mw"] for week in server.http.get("plan").json()["weeks"]])


def test_the_filter_leaves_only_matching_units(page):
    page.get_by_role("searchbox").fill("b, nothing")
    page.keyboard.press("Enter")
    expect(page.locator(".timeline")).to_contain_text("1 of 4 units")


def test_no_page_is_wider_than_a_narrow_screen(page, server):
    page.set_viewport_size({"width": 360, "height": 700})
    links = page.locator("header nav a").evaluate_all("links => links.map(link => link.href)")
    for address in [*links, f"{server.url}/plants/mill/why?task=B"]:
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address


def test_an_open_page_says_when_the_service_stops_answering(page):
    page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("No answer from the service")
    page.context.set_offline(False)
    expect(page.locator("#offline")).to_be_hidden()
