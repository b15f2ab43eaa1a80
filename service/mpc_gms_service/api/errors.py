"""Turns every error into the same JSON body, with the right status."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.exceptions import HTTPException

from mpc_gms.control.orders.actions import WrongState
from mpc_gms.files.formats.workbook import ReaderUnavailable
from mpc_gms.model.base import Frozen, InputError
from mpc_gms.model.plan import Violation
from mpc_gms.model.suggestions import Mistake
from mpc_gms.store.errors import (
    AlreadyDone,
    Conflict,
    Forbidden,
    NotFound,
    SearchFailed,
    Stopped,
    StoreUnavailable,
)
from mpc_gms_service.api.bodies import KINDS
from mpc_gms_service.job_queue import Busy

_STATUSES: dict[type[InputError], int] = {
    NotFound: 404,
    Forbidden: 403,
    Conflict: 409,
    WrongState: 409,
    Busy: 429,
    StoreUnavailable: 503,
    SearchFailed: 503,
    ReaderUnavailable: 503,
}
_CODES = {
    400: "bad_request",
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    422: "invalid",
    429: "busy",
    500: "internal",
    503: "unavailable",
}


class Error(Frozen):
    """The body of every error response."""

    error: str = Field(description="A code for programs, such as `invalid` or `conflict`.")
    message: str = Field(description="What is wrong, and how to correct it.")
    field: str | None = Field(description="The field at fault, such as `outages.0.unit`.")
    violations: tuple[Violation, ...] = Field(description="The rules that a conflict breaks.")


RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Error, "description": "Refused; nothing has changed."},
    503: {"model": Error, "description": "The store or the search is out of service."},
}


def refusal(
    status: int,
    message: str,
    *,
    field: str | None = None,
    violations: tuple[Violation, ...] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    """An error response with this status."""
    error = Error(
        error=_CODES.get(status, "refused"),
        message=_encodable(message[:4000]),
        field=field and _encodable(field[:200]),
        violations=violations,
    )
    retry = {"Retry-After": "1"} if status in (429, 503) else {}
    return Response(
        error.model_dump_json(), status, {**retry, **(headers or {})}, "application/json"
    )


def refusal_for(error: InputError) -> Response:
    """The error response for an exception. The status is 422 unless its type has another."""
    violations = error.violations if isinstance(error, Conflict) else ()
    status = _STATUSES.get(type(error), 422)
    return refusal(status, str(error), field=error.field, violations=violations)


def handle_errors(app: FastAPI) -> None:
    """Install the application's exception handlers."""

    @app.exception_handler(InputError)
    async def refuse(_: Request, error: InputError) -> Response:
        return refusal_for(error)

    @app.exception_handler(AlreadyDone)
    async def answer_again(request: Request, done: AlreadyDone) -> Response:
        status = request.scope["route"].status_code or 200
        return Response(done.answer, status, {"Idempotent-Replayed": "true"}, "application/json")

    @app.exception_handler(RequestValidationError)
    async def refuse_request(_: Request, error: RequestValidationError) -> Response:
        return refusal_for(first_fault([{**f, "loc": f["loc"][1:]} for f in error.errors()]))

    @app.exception_handler(HTTPException)
    async def refuse_http(_: Request, error: HTTPException) -> Response:
        return refusal(error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(Stopped)
    async def stopping(_: Request, error: Stopped) -> Response:
        return refusal(503, "the service is stopping, and nothing has changed; try again")

    @app.exception_handler(Exception)
    async def fail(_: Request, error: Exception) -> Response:
        return refusal(500, "the service failed; its log has the cause")


def first_fault(faults: list[dict[str, Any]]) -> InputError:
    """The first of pydantic's errors, without its input, which may be huge or a NaN."""
    fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
    kind, cause = fault["type"], fault.get("ctx", {}).get("error")
    if kind == "json_invalid":
        return InputError(f"the body is not valid JSON ({cause})", field="body")
    unknown = fault["loc"][-1:] if kind == "extra_forbidden" else ()
    known = fault["loc"][: len(fault["loc"]) - len(unknown)]
    path = [*_keys(list(map(str, known))), *unknown]
    path += map(str, cause.path if isinstance(cause, Mistake) else ())
    message = str(cause) if kind == "value_error" else fault["msg"][:1].lower() + fault["msg"][1:]
    if kind.startswith("union_tag"):
        path, message = [*path, "kind"], f"give one of {', '.join(KINDS)}"
    elif kind == "extra_forbidden":
        message = "unknown field; /docs lists those that this takes"
    elif not path:
        message = "send a JSON object, with Content-Type: application/json"
    field = ".".join(path) or "body"
    return InputError(f"{field}: {message}", field=field)


def _keys(steps: list[str]) -> list[str]:
    """A field's path without the names that pydantic adds for a union's members."""
    kind_at = 2 if steps[:1] == ["overrides"] else 0
    return [
        step
        for place, step in enumerate(steps)
        if not (place == kind_at and step in KINDS)
        and not step.startswith(("constrained-", "tuple["))
    ]


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
