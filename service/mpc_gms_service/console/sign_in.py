"""Trading a token for a session, and ending it."""

import re
from typing import Annotated

from fastapi import Form, Request, Response
from fastapi.responses import RedirectResponse

from mpc_gms.store.sessions import LIFETIME, close_session, open_session
from mpc_gms_service.api.prefix import PREFIX, is_https
from mpc_gms_service.console.pages import page, page_router
from mpc_gms_service.console.sessions import (
    Sender,
    cookie_name,
    refuse_other_sites,
    session_key,
)

router = page_router()
_OWN_PAGE = re.compile(r"/plants/[!-~]*")


@router.get("/sign-in")
def sign_in_form(request: Request, then: str = "/") -> Response:
    return page(request, "sign_in.html", then=then)


@router.post("/sign-in")
def sign_in(
    request: Request, token: Annotated[str, Form()] = "", then: Annotated[str, Form()] = "/"
) -> Response:
    refuse_other_sites(request)
    holder = request.app.state.daemon.authenticate(token.strip())
    if holder is None or holder.role == "calendar":
        error = "This token is unknown or was revoked."
        return page(request, "sign_in.html", status_code=401, then=then, error=error)
    response = RedirectResponse(PREFIX.get() + (then if _OWN_PAGE.fullmatch(then) else "/"), 303)
    response.set_cookie(
        cookie_name(request),
        open_session(request.app.state.daemon.database, token.strip()),
        max_age=int(LIFETIME.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=is_https(request),
        path=PREFIX.get() or "/",
    )
    return response


@router.post("/sign-out")
def sign_out(request: Request, _: Sender) -> Response:
    close_session(request.app.state.daemon.database, session_key(request))
    response = RedirectResponse(f"{PREFIX.get()}/", 303)
    response.delete_cookie(cookie_name(request), PREFIX.get() or "/")
    return response
