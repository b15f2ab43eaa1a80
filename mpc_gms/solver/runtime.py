"""One search's threads, clock and progress reports."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from subprocess import Popen
from time import perf_counter
from typing import Any, TypeVar

from numba.core import event

from mpc_gms.solver.search import Progress, Search, SearchTimeout

Item = TypeVar("Item")
Result = TypeVar("Result")


class Runtime:
    """The threads and the clock of one search. Compiling kernels counts against no limit."""

    def __init__(self, search: Search, pool: ThreadPoolExecutor | None) -> None:
        self.search, self._pool = search, pool
        self.compile_seconds = 0.0
        self.share_of_time = 1.0  # of the limit, for the stage that is running
        self.has_threads = pool is not None
        self.compilers: dict[object, Popen[bytes]] = {}  # by the kernel that each will cache
        self._began = perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began - self.compile_seconds

    @property
    def time_used(self) -> float:
        """The share of the time limit that has passed; 0 without one."""
        limit = self.search.time_limit
        if limit is None:
            return 0
        return self.seconds / (limit * self.share_of_time) if limit > 0 else 1

    @property
    def must_stop(self) -> bool:
        if self.search.timeout is not None and self.seconds > self.search.timeout:
            raise SearchTimeout(f"no plan within {self.search.timeout:g} s")
        return self.time_used >= 1 or bool(self.search.stop and self.search.stop.is_set())

    def report(self, stage: str, done: float, best: float | None = None) -> None:
        if self.search.on_progress:
            self.search.on_progress(Progress(stage, min(done, 1), best))

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return list((self._pool.map if self._pool else map)(function, items))

    def prepare(self, kernel: Any, *arguments: object) -> None:
        """Compile the kernel for these arguments, or load it from the cache, off the clock."""
        if kernel.signatures:
            return
        began = perf_counter()
        _skip_blas()
        if kernel in self.compilers:
            self.report("compiling", 0)
            self.compilers[kernel].wait()
        with event.install_listener("numba:compile", _CompileListener(self)):
            kernel.compile(tuple(map(kernel.typeof_pyval, arguments)))
        self.compile_seconds += perf_counter() - began


@cache
def _skip_blas() -> None:
    """numba loads SciPy's BLAS only to see whether it is there. That is slow, and none is used."""

    def refuse() -> None:
        raise ImportError

    linalg = import_module("numba.np.linalg").__dict__
    ensure_blas, linalg["ensure_blas"] = linalg["ensure_blas"], refuse
    try:
        import_module("numba.np.arraymath")
    finally:
        linalg["ensure_blas"] = ensure_blas


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._told = runtime, False

    def on_start(self, _: object) -> None:
        if not self._told:
            self._told = True
            self._runtime.report("compiling", 0)

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def runtime_for(search: Search) -> Iterator[Runtime]:
    """A search's clock, and its threads until the block ends."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = search.threads or cores or 1
    if threads == 1:
        yield Runtime(search, None)
        return
    with ThreadPoolExecutor(threads, "search") as pool:
        yield Runtime(search, pool)
