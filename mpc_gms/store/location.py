"""Parsing a store's path or URL. It may hold a password, so no error message repeats it."""

import os
import re
from pathlib import Path

from sqlalchemy import URL, exc, make_url

from mpc_gms.model.base import InputError

_MEND = "write a file's path, sqlite:///FILE or postgresql://USER@HOST/DATABASE"
_KEYS = "host|hostaddr|port|dbname|database|server|user|user id|password|pwd|service|sslmode"
_CONNECTION_STRING = re.compile(rf"(^|[\s;?&])({_KEYS})\s*=", re.IGNORECASE)
_BROKEN_URL = re.compile(r"(jdbc:|postgres(ql)?(\+\w+)?[:;]|[^/\\]*:[^\\].*@)", re.IGNORECASE)


def parse_location(location: str | Path | None) -> URL:
    text = str(location or "")
    if not re.match(r"\s*[\w+]+://", text):
        if _CONNECTION_STRING.search(text):
            raise InputError(f"the store is given as a connection string; {_MEND}")
        if "://" in text or _BROKEN_URL.match(text):
            raise InputError(f"the store's URL cannot be read; {_MEND}")
        return URL.create("sqlite", database=os.path.expanduser(text))
    try:
        url = make_url(text.strip())
    except (exc.ArgumentError, ValueError):
        raise InputError(f"the store's URL cannot be read; {_MEND}") from None
    if url.get_backend_name() == "sqlite":
        return url.set(drivername="sqlite")
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"a {url.get_backend_name()} store is not supported; {_MEND}")
    shown = f"{url.username} {url.host} {url.database} {' '.join(url.query)}"
    if "@" in shown.partition(" ")[2] or _CONNECTION_STRING.search(shown):
        mend = "write any @ in the password as %40, or give the password in PGPASSWORD"
        raise InputError(f"the store's URL cannot be read; {mend}")
    return url.set(drivername="postgresql+psycopg")
