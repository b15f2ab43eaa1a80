"""Who is signed in, and whether a form really came from the console."""

import secrets
from collections import OrderedDict
from dataclasses import dataclass
from threading import Lock
from typing import Annotated

from fastapi import Depends, Form, Request

from mpc_gms.store.tokens import Identity

MOST_SESSIONS_PER_TOKEN = 100


class SignedOut(Exception):
    """The request has no session, or its token was revoked."""


class Refused(Exception):
    """The visitor may not do this. The message says why."""


@dataclass(frozen=True)
class Visitor:
    identity: Identity
    form_key: str

    @property
    def can_write(self) -> bool:
        return self.identity.role == "operator"


class Sessions:
    """Kept in memory, so that the browser holds a random key and never the token."""

    def __init__(self) -> None:
        self._tokens: OrderedDict[str, tuple[str, str]] = OrderedDict()
        self._lock = Lock()

    def open(self, token: str) -> str:
        key = secrets.token_urlsafe(32)
        with self._lock:
            same_token = [old for old, (held, _) in self._tokens.items() if held == token]
            if len(same_token) >= MOST_SESSIONS_PER_TOKEN:
                del self._tokens[same_token[0]]
            self._tokens[key] = token, secrets.token_urlsafe(32)
        return key

    def find(self, key: str) -> tuple[str, str] | None:
        """The session's token, and the key that its forms carry."""
        with self._lock:
            if key in self._tokens:
                self._tokens.move_to_end(key)
            return self._tokens.get(key)

    def close(self, key: str) -> None:
        with self._lock:
            self._tokens.pop(key, None)


SESSIONS = Sessions()


def session_key(request: Request) -> str:
    return request.cookies.get(cookie_name(request), "")


def cookie_name(request: Request) -> str:
    """Browsers share cookies among a host's ports, where other daemons may be."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return f"mpc_gms_session{port if port.isascii() and port.isdigit() else ''}"


def _visitor(request: Request) -> Visitor:
    session = SESSIONS.find(session_key(request))
    # The token is checked at each request, so that revoking it ends its sessions.
    if not session or not (identity := request.app.state.daemon.authenticate(session[0])):
        raise SignedOut
    request.state.visitor = visitor = Visitor(identity, session[1])
    return visitor


Reader = Annotated[Visitor, Depends(_visitor)]


def refuse_other_sites(request: Request) -> None:
    """Browsers send Sec-Fetch-Site over HTTPS and to loopback, and Origin with every form."""
    if site := request.headers.get("sec-fetch-site"):
        ours = site in ("same-origin", "none")
    elif origin := request.headers.get("origin"):
        ours = origin.partition("://")[2] == request.headers.get("host")
    else:
        ours = True
    if not ours:
        raise Refused("This form was sent from another site, so nothing was done.")


def _sender(request: Request, visitor: Reader, form_key: Annotated[str, Form()] = "") -> Visitor:
    refuse_other_sites(request)
    if not secrets.compare_digest(form_key.encode(errors="replace"), visitor.form_key.encode()):
        raise Refused("This form is not from your present sign-in. Reload its page and try again.")
    return visitor


Sender = Annotated[Visitor, Depends(_sender)]


def _operator(visitor: Sender) -> Visitor:
    if not visitor.can_write:
        raise Refused("A viewer's token cannot change the plan. Sign in with an operator's.")
    return visitor


Operator = Annotated[Visitor, Depends(_operator)]
