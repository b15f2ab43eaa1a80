"""Spreads a study's runs over this machine's cores, or over a Dask cluster."""

import logging
import multiprocessing
import os
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from importlib.metadata import version
from multiprocessing.connection import Connection
from threading import Thread

from mpc_gms.model.base import InputError
from mpc_gms.studies.results import Totals
from mpc_gms.studies.study import Design, Run, simulate_run

Finished = Generator[tuple[Run, Totals], None, None]
_CONNECT_SECONDS = 10
_RESUME = "the runs done are kept, so the same command goes on from them"

log = logging.getLogger(__name__)


def run_locally(design: Design, runs: Sequence[Run], workers: int | None = None) -> Finished:
    """Yield each run as it finishes, from `workers` processes: by default one for each core."""
    workers = min(workers or _cores(), len(runs))
    if workers <= 1:
        yield from ((run, simulate_run(design, run)) for run in runs)
        return
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with ProcessPoolExecutor(workers, context, _end_with, (lifeline,)) as pool:
        try:
            futures = {pool.submit(simulate_run, design, run): run for run in runs}
            yield from ((futures[future], future.result()) for future in as_completed(futures))
            pool.shutdown()
        except BrokenProcessPool:
            mend = f"if memory ran out, lower --workers; {_RESUME}"
            raise InputError(f"a worker process was killed; {mend}") from None
        finally:
            held.close()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _end_with(lifeline: Connection) -> None:
    """Make this worker exit when the study's process closes the pipe, or is killed."""

    def wait() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=wait, daemon=True).start()


def run_on_cluster(design: Design, runs: Sequence[Run], scheduler: str) -> Finished:
    """Yield each run as it finishes on Dask, which gives a lost worker's runs to the others."""
    try:
        distributed = import_module("distributed")  # an extra, and mostly without types
    except ImportError:
        raise InputError("--scheduler needs Dask; pip install 'mpc-gms[dask]'") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        mend = "start `dask scheduler`, and give its address as tcp://HOST:8786"
        raise InputError(f"no Dask scheduler answers at {scheduler} ({error}); {mend}") from None
    with client:
        if not client.nthreads():
            log.warning("The cluster has no workers yet; waiting for one.")
        release = version("mpc-gms")
        futures = {
            client.submit(_simulate_on_worker, release, design, run, pure=False): run
            for run in runs
        }
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise InputError(f"the cluster at {scheduler} failed ({error}); {_RESUME}") from None


def _simulate_on_worker(release: str, design: Design, run: Run) -> Totals:
    if (theirs := version("mpc-gms")) != release:
        raise InputError(f"a Dask worker has mpc-gms {theirs}; install {release} on every worker")
    return simulate_run(design, run)
