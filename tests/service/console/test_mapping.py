"""The mapping step, in Chromium, against the real command."""

import pytest
from playwright.sync_api import expect

from tests.service.console.test_browser import MARKUP, page, server  # noqa: F401
from tests.service.running import eventually

pytestmark = pytest.mark.long


def upload(page, mw, button="Preview"):  # noqa: F811
    hours = (f"2027-05-{day} {hour:02}:00;7;{mw}" for day in range(10, 17) for hour in range(24))
    text = "\n".join([f"Czas;{MARKUP};Suma", *hours])
    page.get_by_role("link", name="Forecasts", exact=True).click()
    file = {"name": "grid.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name=button).click()


def test_a_question_is_answered_once_for_a_layout(page, server):  # noqa: F811
    def peaks():
        return [week["peak_mw"] for week in server.http.get("plan").json()["weeks"]]

    upload(page, 321)
    expect(page.locator("#error")).to_contain_text("several columns")
    expect(page.locator("#error")).not_to_contain_text("--")
    expect(page.get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()
    page.get_by_label("Read Suma as").select_option("demand")
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Confirm").click()
    eventually(lambda: 321 in peaks())

    upload(page, 322)
    expect(page.locator("main")).to_contain_text("read as the last file with these columns was")
    page.get_by_role("button", name="Confirm").click()
    eventually(lambda: 322 in peaks())

    upload(page, 323, "Choose columns")
    expect(page.get_by_label("Read Suma as")).to_have_value("demand")
