"""Who is signed in, and whether a form really came from the console."""

import secrets
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Form, Request

from mpc_gms.store.sessions import find_session
from mpc_gms.store.tokens import Identity
from mpc_gms_service.api.prefix import PREFIX


class SignedOut(Exception):
    """The request has no session, or its token was revoked."""


class Refused(Exception):
    """The visitor may not do this. The message says why."""


@dataclass(frozen=True)
class Visitor:
    """Who is signed in. Their forms must carry `form_key`, against cross-site forgery."""

    identity: Identity
    form_key: str

    @property
    def can_write(self) -> bool:
        return self.identity.role == "operator"

    @property
    def can_request(self) -> bool:
        return self.identity.role != "viewer"


def session_key(request: Request) -> str:
    return request.cookies.get(cookie_name(request), "")


def cookie_name(request: Request) -> str:
    """A name that includes the port and prefix, as daemons on one host share its cookies."""
    port = request.headers.get("host", "").rpartition(":")[2]
    suffix = PREFIX.get().replace("/", "_")
    return f"mpc_gms_session{port if port.isascii() and port.isdigit() else ''}{suffix}"


def visitor_of(request: Request) -> Visitor:
    """Who sent the request. Raises SignedOut."""
    daemon = request.app.state.daemon
    session = find_session(daemon.database, session_key(request))
    # The token is checked at each request, so that revoking it ends its sessions.
    if not session or not (identity := daemon.holder_of(session.token)):
        raise SignedOut
    request.state.visitor = visitor = Visitor(identity, session.form_key)
    return visitor


Reader = Annotated[Visitor, Depends(visitor_of)]


def refuse_other_sites(request: Request) -> None:
    """Raise Refused for a form that another site sent.

    Browsers send Sec-Fetch-Site over HTTPS and to loopback, and Origin with every form.
    """
    if site := request.headers.get("sec-fetch-site"):
        ours = site in ("same-origin", "none")
    elif origin := request.headers.get("origin"):
        hosts = request.headers.get("host"), request.headers.get("x-forwarded-host")
        ours = origin.partition("://")[2] in hosts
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
        role = visitor.identity.role
        raise Refused(f"A {role}'s token cannot change the plan. Sign in with an operator's.")
    return visitor


Operator = Annotated[Visitor, Depends(_operator)]


def _requester(visitor: Sender) -> Visitor:
    if not visitor.can_request:
        raise Refused("A viewer's token cannot ask for days. Sign in with a requester's.")
    return visitor


Requester = Annotated[Visitor, Depends(_requester)]
