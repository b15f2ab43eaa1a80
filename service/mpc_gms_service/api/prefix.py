"""The path under which a proxy shows the service, such as /gms."""

import re
from contextvars import ContextVar

from starlette.requests import Request
from starlette.types import Scope

from mpc_gms_service.settings import PREFIX_FORM

PREFIX: ContextVar[str] = ContextVar("prefix", default="")


def under_prefix(scope: Scope, configured: str) -> Scope:
    """The scope with the prefix in its path, even if the proxy removed it, and no last slash.

    X-Forwarded-Prefix is trusted from anybody, as it changes only the links in that caller's
    answer.
    """
    told = Request(scope).headers.get("x-forwarded-prefix", "")
    prefix = (configured or (told if re.fullmatch(PREFIX_FORM, told) else "")).rstrip("/")
    PREFIX.set(prefix)
    path = scope["path"]
    own = path.removeprefix(prefix) if f"{path}/".startswith(f"{prefix}/") else path
    return {**scope, "root_path": prefix, "path": prefix + (own.rstrip("/") or "/")}


def own_path(scope: Scope) -> str:
    """The request's path without the prefix."""
    return str(scope["path"].removeprefix(scope["root_path"]))


def is_https(request: Request) -> bool:
    """Whether the browser uses HTTPS. A false claim only makes its own cookie stricter."""
    headers = request.headers
    told = headers.get("x-forwarded-proto", "").startswith("https")
    return told or request.url.scheme == "https" or headers.get("origin", "").startswith("https:")
