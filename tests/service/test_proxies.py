"""The service behind a real nginx, and the commands among proxies that fail."""

import os
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from mpc_gms.model.base import InputError
from mpc_gms_service.cli.client import Client
from tests.postgres import free_port
from tests.service.running import SIGNED, TOKEN, eventually, serving
from tests.store.plants import FIRST, write_plant

pytestmark = pytest.mark.long

NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
  access_log off; client_body_temp_path body; proxy_temp_path proxy;
  fastcgi_temp_path proxy; uwsgi_temp_path proxy; scgi_temp_path proxy;
  server {{
    listen 127.0.0.1:{port} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem;
    location /gms/ {{
      proxy_pass {upstream}/;
      proxy_bind 127.0.0.2;  # not the address whose headers uvicorn trusts
      proxy_set_header X-Forwarded-Proto $scheme;
      proxy_set_header X-Forwarded-Prefix /gms;
    }}
  }}
}}"""
EXTEND = {"kind": "extend", "task": "A", "weeks": 1, "reason": "blade"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    simulated = ("--effort", 0.1, "--clock", FIRST, "--week-seconds", 3600)
    with serving(write_plant(folder), *simulated, cwd=folder) as process:
        eventually(lambda: process.http.get("plan").is_success)
        yield process


@pytest.fixture(scope="module")
def nginx(server, tmp_path_factory):
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip("nginx is not installed (apt-get install nginx-light)")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem "
        "-subj /CN=gms -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    (folder / "nginx.conf").write_text(NGINX.format(port=port, upstream=server.url))
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        process.url, process.certificate = f"https://127.0.0.1:{port}/gms", folder / "cert.pem"

        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            eventually(listens, 20)
            yield process
        finally:
            process.terminate()


@pytest.fixture(autouse=True)
def signed(monkeypatch):
    monkeypatch.setenv("MPC_GMS_TOKEN", TOKEN)
    monkeypatch.setattr("mpc_gms_service.cli.client.ATTEMPTS", 2)


def test_the_console_works_under_a_prefix_behind_tls(nginx):
    chromium = shutil.which("chromium") or pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            ignore_https_errors=True
        )
        answers = []
        page.on("response", lambda answer: answers.append((answer.url, answer.status)))
        page.goto(f"{nginx.url}/plants/mill/request?unit=C&first_day=2027-02-06")
        page.get_by_label("Token").fill(TOKEN)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Send the request").click()
        page.get_by_role("button", name="Decline").click()
        expect(page.locator(".timeline")).to_be_visible()
        (cookie,) = page.context.cookies()
        assert (cookie["secure"], cookie["httpOnly"], cookie["path"]) == (True, True, "/gms")
        links = page.locator("a[href], form").evaluate_all(
            "all => all.map(one => new URL(one.getAttribute('href') ?? one.action, location).href)"
        )
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Token")).to_be_visible()
        assert page.context.cookies() == []
        page.goto(f"{nginx.url}/docs")
        expect(page.locator(".opblock").first).to_be_visible(timeout=60_000)
    assert [
        url for url in (*links, *dict(answers)) if not url.startswith((nginx.url, "data:"))
    ] == []
    assert [pair for pair in answers if pair[1] >= 400] == []


def test_the_api_and_the_commands_work_there_and_a_certificate_error_is_named(nginx, monkeypatch):
    with pytest.raises(InputError, match=r"certificate of .* is not trusted \(self.signed"):
        Client(nginx.url).statuses()
    monkeypatch.setenv("SSL_CERT_FILE", str(nginx.certificate))
    assert len(Client(nginx.url).items("orders", limit="1", state="proposed")) == 2
    trusted = ssl.create_default_context(cafile=nginx.certificate)
    page = httpx.get(
        f"{nginx.url}/api/v1/plants/mill/orders/?limit=1", headers=SIGNED, verify=trusted
    )
    assert page.json()["next"].startswith("/gms/api/v1/plants/mill/orders?")
    assert httpx.get(f"{nginx.url}/api/v1/plants", verify=trusted).status_code == 401


@pytest.mark.parametrize(
    "path", ["/api/v1/plants", "/api/api/v1/plants", "/api/v1/plants/mill/plan"]
)
@pytest.mark.parametrize("prefix", ["/api", "/api/v1", "/api/v1/plants/mill"])
def test_no_prefix_gets_past_the_gate(server, path, prefix):
    answer = httpx.get(server.url + path, headers={"X-Forwarded-Prefix": prefix})
    assert answer.status_code in (401, 404) or 'name="token"' in answer.text


@contextmanager
def losing_answers(server, statuses):
    """A proxy that passes each write on, and answers these statuses to the first ones."""

    class Proxy(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            answer = httpx.post(server.url + self.path, content=body, headers=dict(self.headers))
            self.send_response(statuses[0] if statuses else answer.status_code)
            self.end_headers()
            self.wfile.write(
                b"<h1>Gateway</h1>" if statuses and statuses.pop(0) else answer.content
            )

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        Thread(target=proxy.serve_forever, daemon=True).start()
        yield Client(f"127.0.0.1:{proxy.server_port}", "mill")
        proxy.shutdown()


def test_a_write_whose_answer_is_lost_is_stored_once_and_never_called_refused(server):
    with losing_answers(server, [504]) as client:
        assert client.call("POST", "overrides", body=EXTEND)["id"] == 1
    for statuses in ([502, 504], [504, 403]):
        with (
            losing_answers(server, statuses) as client,
            pytest.raises(InputError, match="not known"),
        ):
            client.call("POST", "overrides", body=EXTEND)
    assert server.http.get("overrides").json()["total"] == 3


def test_a_token_goes_to_no_proxy_in_plain_http(server, monkeypatch):
    for name in ("http_proxy", "ALL_PROXY"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{free_port()}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert Client(server.url).statuses()[0]["plant"] == "mill"
