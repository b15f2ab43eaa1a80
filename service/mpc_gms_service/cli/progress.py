"""Progress on standard error, and Ctrl-C as a request to stop with what there is."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import TYPE_CHECKING

from mpc_gms.solver.search import Progress

if TYPE_CHECKING:
    import rich.progress

# Quick work shows no bar, and so does not wait for Rich to load.
_QUIET_SECONDS = 0.7


class ProgressDisplay:
    """Shows a search's progress: a bar on a terminal, and only plain lines in a log."""

    def __init__(self, quiet_seconds: float = _QUIET_SECONDS) -> None:
        self.stop = Event()
        self._quiet_until = time.monotonic() + quiet_seconds
        self._bar: rich.progress.Progress | None = None
        self._said_compiling = False

    def on_search(self, progress: Progress) -> None:
        self.on_compiling(progress)
        best = "" if progress.best is None else f", best {progress.best:,.0f}"
        self.show(progress.stage + best, progress.done)

    def on_compiling(self, progress: Progress) -> None:
        if progress.stage == "compiling" and not self._said_compiling:
            self._said_compiling = True
            print("Compiling the solver's kernels; later runs reuse them.", file=sys.stderr)

    def show(self, doing: str, done: float) -> None:
        if self._bar is None:
            if time.monotonic() < self._quiet_until or not sys.stderr.isatty():
                return
            self._bar = _start_bar()
        self._bar.update(self._bar.task_ids[0], description=doing, completed=done)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


def _start_bar() -> rich.progress.Progress:
    from rich import progress

    from mpc_gms_service.cli.terminal.report import open_console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.TextColumn("{task.percentage:3.0f} %"),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=open_console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar


@contextmanager
def showing_progress() -> Iterator[ProgressDisplay]:
    """Show progress in this block. The first Ctrl-C sets `stop`; a second ends the command."""
    display = ProgressDisplay()

    def interrupted(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        display.stop.set()
        # Not `print`: the signal may have come in the middle of one.
        os.write(2, b"\nStopping with what there is; Ctrl-C again quits at once.\n")

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield display
    finally:
        signal.signal(signal.SIGINT, before)
        display.close()
