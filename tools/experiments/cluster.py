"""Perform runs on a Dask cluster, one task for each. The files that a run names travel with it."""

import asyncio
import logging
import time
from collections.abc import Generator, Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker

from ...emulator import ShardError
from ...emulator.hosts.cluster import Cluster
from ...emulator.hosts.launchers import LOOPBACK
from ...emulator.hosts.loop import complete
from ...emulator.setup.options import Options
from ...files.output import atomic
from .runs import Outcome, Run, failure, perform

_DESERTED_SECONDS = 60
"""How long the cluster may be without workers while it replaces one that died."""


def connect(address: str) -> Client:
    """A client of a cluster that has workers, all of them running this release."""

    async def check() -> None:
        cluster = Cluster(Options(scheduler=address, bind=LOOPBACK))
        try:
            await cluster.find_hosts()
        finally:
            await cluster.close()

    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it adds a traceback to a lost connection
    complete(check())
    return Client(address, set_as_default=False)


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
