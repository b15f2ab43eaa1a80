"""Notices, to a real mail server and a real webhook."""

import json
import logging
import socket
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from threading import Thread
from types import SimpleNamespace

import pytest
import requests
from aiosmtpd.controller import Controller
from sqlmodel import select

from mpc_gms.model.base import InputError
from mpc_gms.store import outbox
from mpc_gms.store.tables import NoticeRow
from mpc_gms_service.notifier import Notifier
from tests.service.running import Service, eventually, serving
from tests.store.plants import FIRST, PLANT

pytestmark = pytest.mark.long

MARKUP = "<b>leak</b> [x](http://x.invalid) <!channel>"
VALVE = {"unit": "C", "first_day": "2027-01-23", "last_day": "2027-01-24"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


@contextmanager
def mail_server(port):
    mails = []

    async def keep(server, session, envelope):
        mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    server = Controller(SimpleNamespace(handle_DATA=keep), hostname="127.0.0.1", port=port)
    server.start()
    try:
        yield mails
    finally:
        server.stop()


def mail_url(port):
    return f"mailto://127.0.0.1:{port}?from=gms@example.com&to=desk@example.com&mode=insecure"


@pytest.fixture
def webhook():
    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            server.received += [body] * (server.status == 200)
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Hook) as server:
        server.received, server.status = [], 200
        server.url = f"json://desk:s3cret@127.0.0.1:{server.server_port}/t0ken"
        Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def written(service):
    with service.daemon.database.reading() as session:
        return session.exec(select(NoticeRow).order_by(NoticeRow.id)).all()


def test_a_dead_mail_server_and_a_kill_lose_nothing_and_hold_up_nothing(
    plant_file, tmp_path, webhook, monkeypatch
):
    port = free_port()
    monkeypatch.setenv("MPC_GMS_NOTIFY", f"{mail_url(port)} {webhook.url}")
    command = plant_file, "--db", "store.db", "--clock", FIRST, "--week-seconds", 3600
    with serving(*command, cwd=tmp_path) as first:
        eventually(lambda: first.http.get("plan").is_success)
        reason = f"{MARKUP}\r\nBcc: other@example.com"
        order = first.http.post("orders", json=VALVE | {"reason": reason}).json()
        first.http.post(f"orders/{order['id']}/decline", json={"reason": "too soon"})
        eventually(lambda: len(webhook.received) == 3)
        eventually(lambda: first.http.get("status").json()["warnings"])
        assert 'notices_waiting{plant="mill"} 3' in first.http.get(f"{first.url}/metrics").text
    with mail_server(port) as mails, serving(*command, cwd=tmp_path) as second:
        sent = 'notices_waiting{plant="mill"} 0'
        eventually(lambda: sent in second.http.get(f"{second.url}/metrics").text)
    assert [mail["Subject"] for mail in mails] == [hook["title"] for hook in webhook.received]
    digest, request, decision = mails
    assert digest["Subject"] == "mill: the week of Mon 4 to Sun 10 January 2027"
    assert (request.get_content_type(), request["Bcc"]) == ("text/plain", None)
    assert MARKUP in request["Subject"]
    assert f"Reason: {MARKUP} Bcc: other@example.com" in request.get_content()
    assert "too soon" in decision.get_content()
    assert "did not reach recipient 1" in first.log.read_text()


def test_a_refusing_webhook_is_tried_again_and_its_secrets_are_never_logged(
    plant_file, tmp_path, webhook, caplog
):
    caplog.set_level(logging.DEBUG)
    webhook.status = 500
    with Service(plant_file, tmp_path / "store.db", notify=webhook.url) as service:
        service.daemon.start()
        eventually(lambda: service.daemon.notifier.recipients[0].failures)
        webhook.status = 200
        eventually(lambda: not outbox.waiting(service.daemon.database, "mill"))
    assert len(webhook.received) == 1
    assert "recipient 1" in caplog.text
    assert not any(secret in caplog.text for secret in ("s3cret", "t0ken"))
    with pytest.raises(InputError, match="URL 2 is not one") as refusal:
        Notifier(f"{webhook.url} nothing://desk:s3cret@host")
    assert "s3cret" not in str(refusal.value)


def test_chat_services_get_users_words_as_text(monkeypatch):
    posted = []

    def send(adapter, request, **_):
        posted.append(json.loads(request.body))
        answer = requests.Response()
        answer.status_code, answer.raw = 200, BytesIO(b"ok")
        return answer

    monkeypatch.setattr("requests.adapters.HTTPAdapter.send", send)  # nothing leaves the process
    slack, teams = Notifier("slack://T1/B1/C1 workflows://teams.invalid/flow/signature").recipients
    notice = NoticeRow(plant="mill", kind="request", subject=MARKUP, body=MARKUP)
    assert (slack.send(notice), teams.send(notice)) == (True, True)
    assert "<!channel>" not in json.dumps(posted[0])
    assert "[x](" not in json.dumps(posted[1])


def test_a_new_recipient_gets_no_old_notices_but_those_of_one_that_it_replaces(service):
    database = service.daemon.database
    outbox.enrol(database, ["mistyped"])
    assert outbox.claim_next(database, "mistyped") is None
    service.http.post("orders", json=VALVE)
    outbox.enrol(database, ["mended"])
    assert outbox.claim_next(database, "mended").kind == "request"
    assert outbox.claim_next(database, "mended") is None  # a twin leaves it to the first


def test_one_replan_writes_one_notice_and_an_idle_one_none(service):
    plan = service.settle()
    pins = [{"task": one["task"], "start": "2027-W07"} for one in plan["outages"]]
    for pin in pins:
        service.http.post("overrides?force=true", json=pin | {"kind": "pin", "reason": "crane"})
    service.settle()
    service.http.post("replan")
    service.settle()
    _, notice = written(service)
    assert notice.subject == "mill: moved 2, new violations 1"
    assert "A, Mon 15 February to Sun 7 March 2027, instead of Mon" in notice.body


def test_the_digest_names_what_awaits_approval_and_what_should_have_finished(plant_file, tmp_path):
    plant_file.write_text(f"{PLANT}stability: {{approval: required, notice_weeks: 20}}\n")
    with Service(plant_file, tmp_path / "store.db") as service:
        service.settle()
        days = {"first_day": "2027-01-05", "last_day": "2027-01-06"}
        orders = [service.http.post("orders", json=days | {"unit": u}).json()["id"] for u in "CD"]
        service.http.post("orders/approve", json={"ids": orders})
        service.clock.moment += FIRST.day(2) - FIRST.monday
        assert service.http.post(f"orders/{orders[0]}/finish").json()["state"] == "finished"
        service.clock.set(FIRST + 1)
        service.settle()
        waiting, unfinished, *_ = written(service)[-1].body.split("\n\n")
    assert waiting.startswith("Awaiting approval\n")
    assert waiting.count("\n- ") == 2
    assert unfinished.splitlines()[1:] == ["- D request, Tue 5 to Wed 6 January 2027"]
