"""Connections to PostgreSQL that set their own session options, and time out on a frozen server."""

from time import monotonic
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event

# A frozen server answers nothing and closes nothing, and its own timeouts freeze with it.
DEADLINE_MARGIN_SECONDS = 2
_SETTINGS = """
    SET client_encoding = 'UTF8';
    SET DateStyle = 'ISO';
    SET TimeZone = 'UTC';
    SET default_transaction_isolation = 'read committed';
    SET idle_in_transaction_session_timeout = '60s';
    SET lock_timeout = '{0}s'"""


def postgres_engine(url: URL, patience_seconds: float) -> Engine:
    """An engine whose every wait has a deadline."""

    class Impatient(psycopg.Connection[Any]):
        def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
            return super().wait(self._within_deadline(gen), *arguments, **options)

        def _within_deadline(self, steps: Any) -> Any:
            """psycopg resumes a waiting generator ten times a second, ready or not."""
            heard, limit = monotonic(), patience_seconds + DEADLINE_MARGIN_SECONDS
            try:
                wanted = next(steps)
                while monotonic() - heard < limit:
                    ready = yield wanted
                    heard = monotonic() if ready else heard
                    wanted = steps.send(ready)
            except StopIteration as done:
                return done.value
            self.pgconn.finish()
            raise psycopg.OperationalError(f"it has not answered for {limit:g} s")

    defaults = {
        "connect_timeout": 5,
        "tcp_user_timeout": int(patience_seconds * 1000),
        "keepalives_idle": int(patience_seconds),
        "application_name": "mpc-gms",
    }
    options = {name: value for name, value in defaults.items() if name not in url.query}
    engine = create_engine(
        url,
        connect_args=options | {"client_encoding": "utf8"},
        pool_pre_ping=True,
        pool_timeout=patience_seconds,
        hide_parameters=True,
    )

    @event.listens_for(engine, "do_connect")
    def connect(dialect: Any, record: Any, arguments: Any, parameters: Any) -> Any:
        try:
            connection = Impatient.connect(*arguments, **parameters)
        except psycopg.ProgrammingError as error:  # an option in the URL that libpq does not know
            raise psycopg.OperationalError(str(error)) from None
        connection.execute(_SETTINGS.format(patience_seconds).encode())
        connection.commit()
        return connection

    return engine
