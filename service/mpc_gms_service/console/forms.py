"""Reading a form, and showing it again with what was wrong."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from pydantic import ValidationError

from mpc_gms.model.base import InputError
from mpc_gms_service.api.errors import first_fault, refusal_for
from mpc_gms_service.runner import PlantRunner


async def _filled_in(request: Request) -> dict[str, str]:
    fields = (await request.form()).items()
    return {name: text.strip() for name, text in fields if isinstance(text, str) and text.strip()}


Given = Annotated[dict[str, str], Depends(_filled_in)]


def only(given: dict[str, str], *names: str) -> dict[str, Any]:
    """Those of the named fields that were filled in."""
    return {name: given[name] for name in names if name in given}


def form_again(
    form_page: Callable[..., Response],
    request: Request,
    runner: PlantRunner,
    given: dict[str, str],
    error: InputError | ValidationError,
    **more: Any,
) -> Response:
    """Show a form again with what was typed, and with the field at fault marked."""
    if isinstance(error, ValidationError):
        error = first_fault([dict(fault) for fault in error.errors()])
    return form_page(
        request,
        runner,
        status_code=refusal_for(error).status_code,
        given=given,
        error=str(error),
        error_field=(error.field or "").rpartition(".")[2],
        **more,
    )
