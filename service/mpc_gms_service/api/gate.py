"""Middleware that checks tokens and body sizes, before any route runs or body is read."""

import asyncio
import logging
import re
import time
from base64 import b64decode

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.tokens import Identity, digest_of
from mpc_gms_service.api.errors import refusal, refusal_for
from mpc_gms_service.api.prefix import own_path, under_prefix
from mpc_gms_service.daemon import Daemon
from mpc_gms_service.status import RequestOutcome
from mpc_gms_service.timed_query import QUERY_TIMEOUT_SECONDS

log = logging.getLogger(__name__)

MOST_BODY_BYTES = 1_000_000
MOST_FILE_BYTES = 64_000_000
READS = ("GET", "HEAD")
PLANTS = "/api/v1/plants"
# What each role may do besides reading. Requests that store nothing are open to all.
_QUESTIONS = "POST what-if|POST orders/assess"
_ALLOWED = {
    "viewer": re.compile(_QUESTIONS),
    "requester": re.compile(f"{_QUESTIONS}|POST orders|DELETE orders/[^/]+"),
    "operator": re.compile(".*", re.DOTALL),
}


class Gate:
    """Under /api/, each request needs a token whose role allows it, whatever a route asks for."""

    def __init__(self, app: ASGIApp, daemon: Daemon) -> None:
        self._app = app
        self._daemon = daemon
        self._scrapers: dict[str, Identity] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope = under_prefix(scope, self._daemon.settings.root_path)
        is_head = scope["method"] == "HEAD"  # answered as a GET, without the body
        scope["method"] = "GET" if is_head else scope["method"]
        request, began, status = Request(scope), time.monotonic(), 500

        async def answer(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = dict(message["headers"])
                added = [(b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store")]
                message["headers"] = [
                    *message["headers"],
                    *(h for h in added if h[0] not in headers),
                ]
            await send({**message, "body": b""} if is_head and "body" in message else message)

        try:
            limit = _body_limit(request)
            refused = await self._refuse_caller(request) or _refuse_length(request, limit)
            await (refused or self._app)(scope, _limited(receive, limit), answer)
        finally:
            self._report(request, status, time.monotonic() - began)

    async def _refuse_caller(self, request: Request) -> Response | None:
        path, private_metrics = own_path(request.scope), self._daemon.settings.private_metrics
        if not path.startswith(("/api/", "/metrics") if private_metrics else "/api/"):
            return None
        # Calendar programs know only passwords.
        is_feed = request.method in READS and path.endswith(".ics")
        secret = _secret(request.headers.get("authorization", ""), is_feed)
        try:
            identity = (
                await self._identify(secret, is_scrape=path == "/metrics") if secret else None
            )
        except StoreUnavailable as error:
            log.debug("no token can be checked: %s", error)
            return refusal_for(StoreUnavailable("the store cannot be used just now; try again"))
        if identity is None or identity.role == "calendar":
            problem = "this token is unknown or revoked" if secret else "this needs a token"
            return refusal(
                401,
                f"{problem}; send Authorization: Bearer TOKEN (`mpc-gms token create` makes one)",
                field="Authorization",
                headers={"WWW-Authenticate": 'Basic realm="mpc-gms"' if is_feed else "Bearer"},
            )
        request.state.identity = identity
        asked = f"{request.method} {path.removeprefix(f'{PLANTS}/').partition('/')[2]}"
        if request.method not in READS and not _ALLOWED[identity.role].fullmatch(asked):
            message = f"{identity.name} is a {identity.role}'s token; this needs an operator's"
            return refusal(403, message, field="Authorization")
        return None

    async def _identify(self, secret: str, *, is_scrape: bool) -> Identity | None:
        """Whose token it is. Scrapers' tokens are cached, for use while the store is down."""
        digest = digest_of(secret)
        asking = run_in_threadpool(self._daemon.holder_of, digest)
        if not is_scrape:
            return await asking
        task = asyncio.ensure_future(asking)
        task.add_done_callback(lambda done: done.cancelled() or done.exception())
        await asyncio.wait(
            [task], timeout=QUERY_TIMEOUT_SECONDS / 2 if digest in self._scrapers else None
        )
        if digest in self._scrapers and (not task.done() or task.exception()):
            return self._scrapers[digest]
        self._scrapers.pop(digest, None)
        if identity := task.result():
            self._scrapers[digest] = identity
        return identity

    def _report(self, request: Request, status: int, seconds: float) -> None:
        """Only the route's template is logged: a caller may put a token anywhere in a URL."""
        route = _template(request.scope)
        if request.method not in READS or status in (401, 403, 500):
            caller = getattr(getattr(request.state, "identity", None), "name", None)
            facts = {"status": status, "seconds": round(seconds, 4), "caller": caller}
            if (plant := request.path_params.get("name")) in self._daemon.plants:
                facts["plant"] = plant
            by = f" by {caller}" if caller else ""
            log.info("%s %s%s: %d", request.method, route or "request", by, status, extra=facts)
        for listener in self._daemon.on_request:
            listener(RequestOutcome(request.method, route, status, seconds))


def _template(scope: Scope) -> str | None:
    """The matched route's full path template. FastAPI's own lacks the router's prefix."""
    if "route" not in scope:
        return None
    own: str = scope["route"].path
    if not own_path(scope).startswith(PLANTS) or own.startswith(PLANTS):
        return own
    return f"{PLANTS}/{{name}}{own}"


def _secret(authorization: str, basic_allowed: bool) -> str:
    scheme, _, credentials = authorization.partition(" ")
    if scheme.lower() == "basic" and basic_allowed:
        try:
            return b64decode(credentials).decode().partition(":")[2]
        except ValueError:
            return ""
    return credentials.strip() if scheme.lower() == "bearer" else ""


def _body_limit(request: Request) -> int:
    path = own_path(request.scope)
    if path.startswith("/api/"):
        takes_files = path.endswith(("/forecasts", "/outages", "/schedule", "/readings"))
    else:
        takes_files = request.headers.get("content-type", "").startswith("multipart/")
    return MOST_FILE_BYTES if takes_files else MOST_BODY_BYTES


def too_large(limit: int) -> HTTPException:
    """The refusal of a body that is past the limit."""
    return HTTPException(413, f"the body is larger than the limit of {limit // 10**6} MB")


def _refuse_length(request: Request, limit: int) -> Response | None:
    if int(request.headers.get("content-length", 0)) <= limit:
        return None
    return refusal(413, too_large(limit).detail, field="body")


def _limited(receive: Receive, limit: int) -> Receive:
    """Enforce the limit on a body of unstated length. Starlette's own would not answer in JSON."""
    received = 0

    async def receive_within_limit() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise too_large(limit)
        return message

    return receive_within_limit
