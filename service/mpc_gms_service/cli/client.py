"""The API, as the commands use it."""

import json
import os
import ssl
import time
from contextlib import suppress
from ipaddress import ip_address
from typing import Any
from urllib.parse import quote
from uuid import uuid4

import httpx

from mpc_gms.model.base import InputError

ATTEMPTS = 4
_TIMEOUT = httpx.Timeout(900, connect=5)  # an override waits for its trial solve
# Nothing was sent, so nothing can have been stored.
_UNSENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, httpx.UnsupportedProtocol)
_PLANTS = "/api/v1/plants"
_UNKNOWN = (
    "the outcome is not known: it may have been stored, so look at the audit trail before you "
    "send it again"
)


class Client:
    """Calls a running service with the token in MPC_GMS_TOKEN. Failures raise InputError."""

    def __init__(self, url: str | None, plant: str | None = None) -> None:
        url = url or f"http://127.0.0.1:{os.environ.get('MPC_GMS_PORT') or 8000}"
        try:
            given = httpx.URL((url if "://" in url else f"http://{url}").rstrip("/"))
        except httpx.InvalidURL as error:
            raise InputError(f"--url cannot be read ({error})") from None
        self._url, self._plant = str(given.copy_with(userinfo=b"")), plant
        token = os.environ.get("MPC_GMS_TOKEN", "").strip()
        if not token or not token.isprintable():
            raise InputError("set MPC_GMS_TOKEN to a token; `mpc-gms token create NAME` makes one")
        self._authorization = f"Bearer {token}".encode()
        # A proxy could read the token in plain HTTP. With a transport given, httpx uses none.
        is_tunnelled = given.scheme == "https" and not _is_this_machine(given.host)
        try:
            transport = None if is_tunnelled else httpx.HTTPTransport()
            self._http = httpx.Client(transport=transport, timeout=_TIMEOUT)
        except (OSError, ImportError, ValueError) as error:
            raise InputError(
                f"SSL_CERT_FILE or a proxy's variable cannot be used: {error}"
            ) from None

    def statuses(self) -> list[Any]:
        """The status of the plant that was named, or else of every plant."""
        if self._plant:
            return [self.call("GET", "status")]
        return self._every(_PLANTS, {})

    def call(self, method: str, route: str, **request: Any) -> Any:
        """Call a route of the plant that was named, or of the only one, and return its JSON."""
        return self._send(method, self._path(route), **request)

    def items(self, route: str, **query: str) -> list[Any]:
        """Every item of a paged list."""
        return self._every(self._path(route), query)

    def _path(self, route: str) -> str:
        if self._plant is None:
            names = [status["plant"] for status in self.statuses()]
            if len(names) > 1:
                raise InputError(f"name a plant with --plant; the service has {', '.join(names)}")
            self._plant = str(names[0])
        return f"{_PLANTS}/{quote(self._plant, safe='')}/{route}"

    def _every(self, path: str, query: dict[str, str]) -> list[Any]:
        items: list[Any] = []
        while True:
            page = self._send("GET", path, params={**query, "offset": len(items)})
            items += page["items"]
            if not page["next"]:
                return items

    def _send(self, method: str, path: str, body: object = None, **request: Any) -> Any:
        """Send a request, with retries, which its idempotency key makes safe."""
        headers = {b"Authorization": self._authorization, b"Idempotency-Key": uuid4().hex.encode()}
        if body is not None:
            request["content"] = json.dumps(body)  # the service names the field that holds a NaN
            headers[b"Content-Type"] = b"application/json"
        may_have_acted = False
        for attempt in range(ATTEMPTS):
            time.sleep(attempt)
            try:
                response = self._http.request(method, self._url + path, headers=headers, **request)
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                trouble = self._unreached(error)
                may_have_acted |= not isinstance(error, (*_UNSENT, httpx.InvalidURL))
                if not may_have_acted:
                    break
                continue
            if response.is_success and (answer := _json_in(response)) is not None:
                return answer
            trouble = self._refusal(response)
            # A proxy's own refusal says nothing of what an earlier try did.
            is_ours = "message" in (_json_in(response) or {})
            if is_ours and response.status_code in (404, 409, 422):
                raise InputError(trouble)
            may_have_acted |= response.is_server_error or response.status_code == 408
            if not (response.is_server_error or response.status_code in (408, 429)):
                break
        raise InputError(
            f"{trouble}; {_UNKNOWN}" if may_have_acted and method != "GET" else trouble
        )

    def _unreached(self, error: Exception) -> str:
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLError):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, ssl.SSLCertVerificationError):
            mend = "name your authority's certificate in SSL_CERT_FILE, or have the server's mended"
            return f"the certificate of {self._url} is not trusted ({cause.verify_message}); {mend}"
        if cause and isinstance(error, httpx.ConnectError):
            return (
                f"{self._url} does not speak TLS as expected ({cause}); is it an http:// address?"
            )
        mend = "start `mpc-gms serve`, or give its address with --url"
        return f"{self._url} does not answer ({error}); {mend}"

    def _refusal(self, response: httpx.Response) -> str:
        status = f"{response.status_code} {response.reason_phrase}"
        if response.has_redirect_location:
            return f"{self._url} sends on to {response.headers['location']}; give that with --url"
        if "message" not in (answer := _json_in(response) or {}):
            if response.status_code in (502, 503, 504):
                return f"a proxy at {self._url} answers {status} for the service"
            return f"{self._url} answers {status}, not as mpc-gms; check --url and any proxy"
        if response.status_code == 401:
            return "the token in MPC_GMS_TOKEN is unknown or revoked; set one that is in force"
        return str(answer["message"])


def _json_in(response: httpx.Response) -> dict[str, Any] | None:
    with suppress(ValueError):
        return answer if isinstance(answer := response.json(), dict) else None
    return None


def _is_this_machine(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return f".{host}".endswith(".localhost")


def given(**fields: Any) -> dict[str, Any]:
    """The fields that are not None, which are the flags that were given."""
    return {name: value for name, value in fields.items() if value is not None}
