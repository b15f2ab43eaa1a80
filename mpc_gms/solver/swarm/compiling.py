"""After an install, a second process compiles the annealing kernel while this one does the rest.

numba compiles on one thread, and that kernel is more than half of the work. It reaches this
process through the cache. If the other process fails, this one compiles it as usual.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from mpc_gms.solver.pricing.relaxation import Relaxed, as_prices
from mpc_gms.solver.problem import Problem
from mpc_gms.solver.runtime import Runtime, runtime_for
from mpc_gms.solver.search import Search
from mpc_gms.solver.swarm.landscape import Landscape
from mpc_gms.solver.swarm.walker import Walker


@contextmanager
def compiling_beside(kind: type[Landscape], problem: Problem, runtime: Runtime) -> Iterator[None]:
    """Run that process during the block, if the kernel is not cached."""
    helper = None
    if runtime.has_threads and _is_missing(kind.anneal):
        with suppress(OSError), TemporaryFile() as job:
            pickle.dump((kind, problem), job)
            job.seek(0)
            helper = runtime.compilers[kind.anneal] = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=job,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
    finally:
        if helper:
            helper.kill()
            helper.wait()


def _is_missing(kernel: Any) -> bool:
    """From a cache that can be written."""
    if kernel.signatures or not (folder := kernel.stats.cache_path):
        return False
    return not any(Path(folder).glob(f"*.{kernel.__name__}-*.nbi"))


def _compile(kind: type[Landscape], problem: Problem) -> None:
    """Only the types of the arguments matter, so no prices are needed."""
    prices = as_prices(np.ones((2 + len(problem.work.limit), problem.week_count)))
    running = np.ones((1, *problem.fleet.capacity_mw.shape), bool)
    landscape = kind(problem, Relaxed(prices, 0, problem.starts[None], running))
    with runtime_for(Search(threads=1)) as runtime:
        Walker(landscape, seed=0, index=0).prepare_to_anneal(runtime)


if __name__ == "__main__":
    gc.disable()
    _compile(*pickle.load(sys.stdin.buffer))
    os._exit(0)  # tidying up would take a second
