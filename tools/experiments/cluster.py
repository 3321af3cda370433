"""Perform runs on a Dask cluster, one task for each. The files that a run names travel with it."""

import asyncio
import time
from collections.abc import Generator, Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker

from ...emulator import ShardError
from ...emulator.cluster import edition
from ...topologies.errors import InputError
from ...topologies.output import atomic
from .runs import Outcome, Run, failure, perform

_ANSWER_SECONDS = 8
_DESERTED_SECONDS = 60
"""How long the cluster may be without workers while it replaces one that died."""


def connect(address: str) -> Client:
    """A client of a cluster whose workers all run this release."""
    try:
        client = Client(address, set_as_default=False, timeout=_ANSWER_SECONDS)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot connect to a Dask scheduler at {address}: {error}") from None
    try:
        _check_workers(client, address)
    except BaseException:
        client.close()
        raise
    return client


def _check_workers(client: Any, address: str) -> None:
    try:
        editions = client.run(edition, callback_timeout=2 * _ANSWER_SECONDS)
    except (ImportError, AttributeError) as error:
        raise ShardError(f"a worker of the cluster at {address} has no usable slotweave ({error})") from None
    except OSError:
        raise ShardError(f"a worker of the cluster at {address} does not answer") from None
    if not editions:
        raise InputError(f"the Dask cluster at {address} has no workers")
    for worker, theirs in editions.items():
        if theirs != edition():
            raise ShardError(f"version mismatch: the worker at {worker} has {theirs}, and this host has {edition()}")


def on_cluster(runs: Sequence[Run], client: Client) -> Generator[tuple[int, Outcome]]:
    """The index and outcome of each run, as it ends."""
    paths = {path for run in runs for path in run.files.values()}
    contents = {path: client.submit(bytes, Path(path).read_bytes()) for path in paths}

    def finished(indexes: Iterable[int]) -> Generator[tuple[int, Future]]:
        done: SimpleQueue[Future] = SimpleQueue()
        pending: dict[Future, int] = {}
        for index in indexes:
            settings, files = runs[index]
            shipped = {name: contents[path] for name, path in files.items()}
            future = client.submit(_perform_here, settings, files, shipped, pure=False, priority=-index)
            pending[future] = index
            future.add_done_callback(done.put)
        while pending:
            future = _next_done(done, client)
            yield pending.pop(future), future

    # Dask blames a dead worker on every task that it held, so each of those gets another chance, alone.
    suspects = []
    for index, future in finished(range(len(runs))):
        if future.status == "error" and isinstance(future.exception(), KilledWorker):
            suspects.append(index)
        else:
            yield index, _outcome(future)
    for suspect in suspects:
        for index, future in finished([suspect]):
            yield index, _outcome(future)


def _next_done(done: SimpleQueue[Future], client: Client) -> Future:
    staffed = time.monotonic()
    while time.monotonic() - staffed < _DESERTED_SECONDS:
        try:
            return done.get(timeout=2)
        except Empty:
            if client.status != "running":
                break
            try:
                staffed = time.monotonic() if client.nthreads() else staffed
            except OSError:
                break
    raise ShardError("the cluster has lost its scheduler or all its workers")


def _outcome(future: Future) -> Outcome:
    """A fault of the cluster ends the sweep and is not recorded, as it says nothing about the run."""
    if future.status == "error":
        error = future.exception()
        assert isinstance(error, BaseException)
        return failure("its worker died" if isinstance(error, KilledWorker) else error)
    try:
        outcome: Any = future.result()
    except (Exception, asyncio.CancelledError) as error:
        raise ShardError(f"the cluster dropped a run: {error}") from None
    return outcome


def _perform_here(settings: dict[str, Any], files: dict[str, str], contents: dict[str, bytes]) -> Outcome:
    copies = {}
    for name, content in contents.items():
        copy = Path(get_worker().local_directory, sha256(content).hexdigest(), Path(files[name]).name)
        if not copy.exists():
            copy.parent.mkdir(exist_ok=True)
            with atomic(copy) as file:
                file.write(content)
        copies[name] = str(copy)
    return perform(Run(settings, copies))
