"""Serving a daemon over HTTP until a signal stops it."""

import gc
import logging
import os
import socket
import sys
from collections.abc import Callable
from ipaddress import ip_address
from threading import Timer
from types import FrameType

import uvicorn

from mpc_gms.model.base import InputError
from mpc_gms_service.api.app import create_app
from mpc_gms_service.daemon import STOP_SECONDS, Daemon

log = logging.getLogger(__name__)

# A request releases the GIL dozens of times, and by default waits 5 ms each time to regain it
# from a thread that reads a file or stores a plan.
SWITCH_SECONDS = 0.0002
LONGEST_STOP_SECONDS = STOP_SECONDS + 2


class Server(uvicorn.Server):
    """uvicorn, made to stop the daemon on a signal and exit with status 0."""

    def __init__(self, daemon: Daemon) -> None:
        config = uvicorn.Config(
            create_app(daemon),
            log_config=None,
            access_log=False,
            server_header=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=STOP_SECONDS,
        )
        super().__init__(config)
        self.daemon = daemon

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Replaces uvicorn's handler, which raises the signal again and so exits with a failure."""
        self.daemon.stopping.set()
        self.should_exit = True
        # Every acknowledged write is on disk, so it is safe to exit while a thread is stuck.
        last_resort = Timer(LONGEST_STOP_SECONDS, os._exit, [0])
        last_resort.daemon = True
        last_resort.start()


def listen(host: str, port: int) -> socket.socket:
    """Bind the service's socket. Raises InputError if the address cannot be used."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family, backlog=512)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(
            f"cannot listen on {host} port {port} ({cause}); choose another --host or --port"
        ) from None
    # Connections inherit this. Without it, each answer on a kept connection waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if not ip_address(listener.getsockname()[0]).is_loopback:
        log.warning("listening beyond this machine over plain HTTP; put a TLS proxy in front")
    return listener


def address_of(listener: socket.socket) -> str:
    """The URL at which a listening socket answers."""
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def serve(daemon: Daemon, listener: socket.socket, announce: Callable[[], None]) -> None:
    """Run the daemon and its HTTP server until a signal. `announce` is called just before."""
    server = Server(daemon)
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.freeze()  # a full collection halts every thread while it walks all that is not frozen
    with server.capture_signals():
        announce()  # only now is a signal safe
        daemon.start()
        try:
            server.run([listener])
        finally:
            stopped = daemon.stop()
    log.info("stopped")
    if not stopped:
        os._exit(0)  # a thread waits for the store, and nothing is left to store
