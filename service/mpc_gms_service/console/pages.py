"""What all pages share: their templates, their headers, and their error pages."""

import logging
import secrets
from collections.abc import Callable, Coroutine
from operator import methodcaller
from typing import Annotated, Any, get_args
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute
from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from mpc_gms.charts.rendering import templates
from mpc_gms.model.base import InputError
from mpc_gms.model.plan import Outage
from mpc_gms.model.work_order import OrderRecord, OrderState
from mpc_gms.store.errors import Stopped, StoreUnavailable
from mpc_gms.store.records import Paging
from mpc_gms_service.api.errors import first_fault, refusal_for
from mpc_gms_service.api.prefix import PREFIX, own_path
from mpc_gms_service.console.sessions import Refused, SignedOut, visitor_of

log = logging.getLogger(__name__)

PAGE_SIZE = 50
PageNumber = Annotated[int, Query(alias="page", ge=1, le=10**6)]
_STATE_NAMES = {state: state.replace("_", " ").capitalize() for state in get_args(OrderState)}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Frame-Options": "DENY",
}


def plant_path(name: str) -> str:
    """The path of a plant's pages."""
    return f"{PREFIX.get()}/plants/{quote(name, safe='')}"


def why_path(name: str, work: Outage | OrderRecord) -> str:
    """The path of the page that explains this work's start."""
    order = work.order if isinstance(work, Outage) else work.id
    which = {"task": work.task, "year": work.year, "order": order}
    return f"{plant_path(name)}/why?{urlencode(which)}"


def newest_first(number: int) -> Paging:
    """The paging of a list's page of this number."""
    return Paging(PAGE_SIZE, (number - 1) * PAGE_SIZE, newest_first=True)


TEMPLATES = templates(__package__)
TEMPLATES.filters.update(in_words=methodcaller("in_words"))
TEMPLATES.globals.update(PAGE_SIZE=PAGE_SIZE, plant_path=plant_path, why_path=why_path)
TEMPLATES.globals.update(STATE_NAMES=_STATE_NAMES, new_key=secrets.token_urlsafe)


def page(request: Request, template: str, *, status_code: int = 200, **context: Any) -> Response:
    """Render a template with the context and the security headers that every page has."""
    visitor = getattr(request.state, "visitor", None)
    name = request.path_params.get("name")
    if not visitor or name not in request.app.state.daemon.plants:
        name = None
    shared = {
        "root": PREFIX.get(),
        "visitor": visitor,
        "name": name,
        "base": name and plant_path(name),
        "section": None,
        "version": None,
        "given": request.query_params,
        "error": None,
        "error_field": None,
    }
    if name and template != "problem.html":  # which must show without the store
        runner = request.app.state.daemon.plants[name]
        shared |= {"today": runner.today, "timezone": runner.timezone}
    html = TEMPLATES.get_template(template).render(shared | context)
    return HTMLResponse(html.encode(errors="replace"), status_code, _HEADERS)


def _problem(request: Request, status_code: int, message: str) -> Response:
    heading = {403: "Not allowed", 404: "Not found", 429: "Busy", 503: "Out of service"}.get(
        status_code, "This cannot be done"
    )
    return page(request, "problem.html", status_code=status_code, heading=heading, error=message)


def _to_sign_in(request: Request) -> Response:
    if request.method != "GET":
        error = "You are signed out, so nothing was done."
        return page(request, "sign_in.html", status_code=401, then="/", error=error)
    if own_path(request.scope) == "/":
        return page(request, "sign_in.html", then="/")
    then = f"{quote(own_path(request.scope))}?{request.query_params}".rstrip("?")
    return RedirectResponse(f"{PREFIX.get()}/sign-in?{urlencode({'then': then})}", 303)


class _PageRoute(APIRoute):
    """Refuses with a page, where the API would answer JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                # A form is read before its route's checks, and one with a file may be large.
                has_file = request.headers.get("content-type", "").startswith("multipart/")
                if has_file:
                    await run_in_threadpool(visitor_of, request)
                return await handle(request)
            except SignedOut:
                return _to_sign_in(request)
            except Refused as refusal:
                return _problem(request, 403, str(refusal))
            except (StoreUnavailable, Stopped) as error:
                log.debug("no page can be served: %r", error)
                return _problem(request, 503, "The service cannot use its store. Try again.")
            except InputError as error:
                return _problem(request, refusal_for(error).status_code, str(error))
            except RequestValidationError as error:
                faults = [{**fault, "loc": fault["loc"][1:]} for fault in error.errors()]
                return _problem(request, 422, str(first_fault(faults)))
            except ValidationError as error:
                return _problem(request, 422, str(first_fault(list(map(dict, error.errors())))))
            except HTTPException as error:
                return _problem(request, error.status_code, error.detail)

        return answer


def page_router(prefix: str = "") -> APIRouter:
    """A router whose errors are pages, and whose routes are left out of the OpenAPI schema."""
    return APIRouter(prefix=prefix, route_class=_PageRoute, include_in_schema=False)
