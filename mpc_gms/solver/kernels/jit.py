"""How kernels are compiled and where they are cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from mpc_gms.solver.kernels.cache_files import CheckedFiles

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would assume that infinities do not occur, and they mark impossible starts.
_SAFE_FASTMATH = {"reassoc", "contract", "arcp", "nsz"}


@cache
def _cache_folder(sources: Path) -> str | None:
    """A writable folder named after a package's sources.

    numba's own cache misses a change to a callee in another file, and cannot live in a
    read-only install.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted({*Path(__file__).parent.glob("*.py"), *sources.glob("*.py")}):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("MPC_GMS_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen or Path(home) / "mpc-gms") / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # The cache holds pickles, so a shared temporary folder is no safe substitute.
        return None
    return str(folder)


class SourcesLocator:
    """Tells numba to cache in that folder, so that the same sources compile once in any place."""

    def __init__(self, source: str, line: int) -> None:
        self._folder = str(_cache_folder(Path(source).parent))
        self._py_file, self._line = source, line  # numba reads `_py_file` for its warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "SourcesLocator":
        return cls(source, function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        os.makedirs(self._folder, exist_ok=True)

    def get_cache_path(self) -> str:
        return self._folder

    def get_source_stamp(self) -> str:
        return Path(self._folder).name

    def get_disambiguator(self) -> str:
        return str(self._line)


def _compiled(function: Function, cached: bool, **options: Any) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent) if cached else None
    others = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{SourcesLocator.__name__}"
    try:
        compile_lazily = numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            fastmath=_SAFE_FASTMATH,
            no_cfunc_wrapper=True,
            **options,
        )
        dispatcher = compile_lazily(function)
        if folder:
            dispatcher._cache._cache_file.__class__ = CheckedFiles
        return cast(Function, dispatcher)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = others


def kernel(function: Function) -> Function:
    """Callable from Python and cached. It may not allocate, so it counts no references."""
    return _compiled(function, cached=True, _nrt=False)


def inner(function: Function) -> Function:
    """Callable from kernels only, and inlined into them."""
    return _compiled(function, cached=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def routine(function: Function) -> Function:
    """Callable from kernels only, and too long to be worth inlining."""
    return _compiled(function, cached=False, _nrt=False, no_cpython_wrapper=True)
