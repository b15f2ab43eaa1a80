"""The API, as the commands use it."""

import json
import os
import time
from typing import Any
from urllib.parse import quote
from uuid import uuid4

import httpx

from mpc_gms.model.base import InputError

ATTEMPTS = 3
_TIMEOUT = httpx.Timeout(900, connect=5)  # an override waits for its trial solve
_LOST_ANSWER = (httpx.ReadError, httpx.WriteError, httpx.RemoteProtocolError)
_PLANTS = "/api/v1/plants"


class Client:
    def __init__(self, url: str | None, plant: str | None = None) -> None:
        url = url or f"http://127.0.0.1:{os.environ.get('MPC_GMS_PORT') or 8000}"
        self._url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._plant = plant
        token = os.environ.get("MPC_GMS_TOKEN", "").strip()
        if not token or not token.isprintable():
            raise InputError("set MPC_GMS_TOKEN to a token; `mpc-gms token create NAME` makes one")
        self._authorization = f"Bearer {token}".encode()

    def statuses(self) -> list[Any]:
        if self._plant:
            return [self.call("GET", "status")]
        return self._every(_PLANTS, {})

    def call(self, method: str, route: str, **request: Any) -> Any:
        """A route of the plant that was named, or of the only one."""
        return self._send(method, self._path(route), **request)

    def items(self, route: str, **query: str) -> list[Any]:
        return self._every(self._path(route), query)

    def _path(self, route: str) -> str:
        if self._plant is None:
            names = [status["plant"] for status in self.statuses()]
            if len(names) > 1:
                raise InputError(f"name a plant with --plant; the service has {', '.join(names)}")
            self._plant = str(names[0])
        return f"{_PLANTS}/{quote(self._plant, safe='')}/{route}"

    def _every(self, path: str, query: dict[str, str]) -> list[Any]:
        page = self._send("GET", path, params=query)
        items = list(page["items"])
        while page["next"]:
            page = self._send("GET", page["next"])
            items += page["items"]
        return items

    def _send(self, method: str, path: str, body: object = None, **request: Any) -> Any:
        """The key makes it safe to send again when an answer is lost."""
        headers = {b"Authorization": self._authorization, b"Idempotency-Key": uuid4().hex.encode()}
        if body is not None:
            request["content"] = json.dumps(body)  # the service names the field that holds a NaN
            headers[b"Content-Type"] = b"application/json"
        for attempt in range(1, ATTEMPTS + 1):
            try:
                response = httpx.request(
                    method, self._url + path, headers=headers, timeout=_TIMEOUT, **request
                )
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                if attempt == ATTEMPTS or not isinstance(error, _LOST_ANSWER):
                    mend = "start `mpc-gms serve`, or give its address with --url"
                    raise InputError(f"{self._url} does not answer ({error}); {mend}") from None
            else:
                if attempt == ATTEMPTS or response.status_code not in (429, 503):
                    break
            time.sleep(attempt)
        return self._answer(response)

    def _answer(self, response: httpx.Response) -> Any:
        try:
            answer = response.json()
            if response.is_success:
                return answer
            message = answer["message"]
        except (ValueError, KeyError, TypeError):
            status = f"{response.status_code} {response.reason_phrase}"
            raise InputError(f"{self._url} answers {status}, not as mpc-gms; check --url") from None
        if response.status_code == 401:
            message = "the token in MPC_GMS_TOKEN is unknown or revoked; set one that is in force"
        raise InputError(message)


def given(**fields: Any) -> dict[str, Any]:
    """Without the flags that were left out."""
    return {name: value for name, value in fields.items() if value is not None}
