import re
import shutil

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright

from mpc_gms.store.tokens import Identity, create_token


@pytest.fixture
def signed_in(service):
    """Makes a client that has signed in with a new token, and knows its forms' key."""

    def sign_in(role="operator"):
        token = create_token(service.daemon.database, Identity(f"{role}-desk", role), "test")
        client = TestClient(service.app)
        client.first_page = client.post("/sign-in", data={"token": token})
        client.token = token
        client.key = {"form_key": re.search(r'"form_key" value="(.+?)"', client.first_page.text)[1]}
        return client

    return sign_in


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
