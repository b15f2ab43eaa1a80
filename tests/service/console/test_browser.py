"""The main flows, in Chromium, against the real command."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.service.running import TOKEN, eventually, serving
from tests.store.plants import PLANT, write_plant

pytestmark = pytest.mark.long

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
    for heading in (
        "Nothing needs a decision today",
        "All is well",
        "Committed this week",
        "Starting next",
        "What changed",
    ):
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
    page.get_by_role("link", name="Try Mon 5 April").press("Enter")
    page.get_by_label("Reason").fill("contractor booked")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Confirm").press("Enter")
    expect(page.get_by_role("link", name="A: pinned, Mon 5 to Sun 25 April")).to_be_visible()
    expect(page.locator("#changes")).to_contain_text("→ Mon 5 April 2027-W14")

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
    page.get_by_role("button", name="Preview").click()
    curves = page.locator("#curves svg[viewBox] path")
    assert len(set(curves.evaluate_all("all => all.map(one => one.getAttribute('d'))"))) == 2
    page.get_by_role("button", name="Confirm").click()
    eventually(lambda: 333 in [week["peak_mw"] for week in server.http.get("plan").json()["weeks"]])


def test_the_filter_leaves_only_matching_units(page):
    page.get_by_role("searchbox").fill("b, nothing")
    page.keyboard.press("Enter")
    expect(page.locator(".timeline")).to_contain_text("1 of 4 units")


def test_no_page_is_wider_than_a_narrow_screen(page, server):
    page.set_viewport_size({"width": 360, "height": 700})
    order = server.http.get("orders").json()["items"][0]["id"]
    links = page.locator("header nav a").evaluate_all("links => links.map(link => link.href)")
    for address in [
        *links,
        f"{server.url}/plants/mill/why?task=B",
        f"{server.url}/plants/mill/orders/{order}",
    ]:
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address


def test_an_open_page_says_when_the_service_stops_answering(page):
    page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("No answer from the service")
    page.context.set_offline(False)
    expect(page.locator("#offline")).to_be_hidden()


def test_a_request_is_priced_sent_and_approved_from_the_first_screen(page, server):
    page.get_by_role("link", name="Ask for days").click()
    page.get_by_label("Unit").fill("C")
    page.get_by_label("First day").fill("2027-01-23")
    page.get_by_label("Last day").fill("2027-01-24")
    page.get_by_label("What for").fill(MARKUP)
    page.get_by_role("button", name="See the cost").click()
    expect(page.locator("#answer")).to_contain_text("Sat 23 to Sun 24 January (2027-W03)")
    expect(page.locator("#alternatives tbody tr")).to_have_count(3)
    page.get_by_role("button", name="Send the request").click()
    page.get_by_role("link", name="Today").click()
    expect(page.locator("#requests")).to_contain_text(MARKUP)
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("link", name="approved, Sat 23 to Sun 24 January")).to_be_visible()
    assert server.http.get("audit").json()["items"][-1]["action"] == "order.approve"


@pytest.mark.parametrize("by", ["pointer", "keyboard"])
def test_a_bar_is_moved_and_its_cost_shown_before_anything_is_stored(page, server, by):
    def first_day():
        (order,) = server.http.get("orders", params={"task": "B"}).json()["items"]
        return date.fromisoformat(order["first_day"])

    eventually(lambda: not server.http.get("status").json()["news_pending"])
    page.reload()
    bar, before = page.locator('a[data-task="B"]'), first_day()
    way = 1 if before < date(2027, 3, 15) else -1
    if by == "pointer":
        bar.scroll_into_view_if_needed()
        box = bar.bounding_box()  # two weeks wide
        page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(x + way * box["width"], y, steps=4)
    else:
        bar.focus()
        for key in ["ArrowLeft", "Escape", *2 * ["ArrowRight" if way > 0 else "ArrowLeft"]]:
            page.keyboard.press(key)
    after = before + timedelta(14 * way)
    expect(page.locator("#readout")).to_contain_text(f"B: Mon {after.day} {after:%B}")
    page.mouse.up() if by == "pointer" else page.keyboard.press("Enter")
    expect(page.locator("#answer")).to_contain_text("These days break no rule")
    assert first_day() == before
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("link", name=f"B: approved, Mon {after.day} ")).to_be_visible()
    assert first_day() == after
