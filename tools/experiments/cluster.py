"""Perform runs on a Dask cluster, one task for each. The files and modules that a run names travel with it."""

import asyncio
import logging
import threading
import time
from collections.abc import Generator, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from distributed import Client, Future, KilledWorker, get_worker

from ...emulator import ShardError
from ...emulator.hosts.children import no_debugger
from ...emulator.hosts.crew import PAUSED, WAIT_SECONDS, Crew, edition, every, mismatch
from ...emulator.hosts.loop import complete
from ...emulator.hosts.station import TIMEOUT
from ...files.errors import log
from ...files.output import atomic
from .runs import Outcome, Run, failure, perform

_SURVEY_SECONDS = 2
_KILLED = failure("its worker died")
_users_modules = threading.Lock()
"""On a worker: two protocols may have modules of one name, so its threads take turns."""


def connect(scheduler: Any, timeout: float | None = None) -> Client:
    """A client of a cluster that has workers, all of them running this release."""
    crew = Crew(scheduler, timeout)

    async def check() -> None:
        try:
            await crew.connect()
            await every(map(crew.compare, await crew.muster(everyone=False)))
        finally:
            await crew.close()

    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it adds a traceback to a lost connection
    complete(check())
    return Client(crew.address, security=crew.security, set_as_default=False)


def on_cluster(runs: Sequence[Run], client: Client, timeout: float | None = None) -> Generator[tuple[int, Outcome]]:
    """The index and outcome of each run, as it ends."""
    foreman = _Foreman(runs, client, timeout or WAIT_SECONDS)
    # Dask blames a dead worker on every task that it held, so each of those gets another chance, alone.
    suspects = []
    for index, outcome in foreman.finished(range(len(runs))):
        if outcome == _KILLED:
            suspects.append(index)
        else:
            yield index, outcome
    for suspect in suspects:
        yield from foreman.finished([suspect])


class _Seen(NamedTuple):
    """A worker, as the scheduler sees it."""

    address: str
    is_paused: bool
    silence: float
    executing: list[str]
    queued: list[str]


def _survey(dask_scheduler: Any) -> list[tuple[Any, ...]]:
    return [
        (
            worker.address,
            worker.status.name == "paused",
            time.time() - worker.last_seen,
            [task.key for task in worker.executing],
            [task.key for task in worker.processing if task not in worker.executing],
        )
        for worker in dask_scheduler.workers.values()
        if worker.status.name in ("running", "paused")
    ]


class _Foreman:
    """Dask waits for good on a worker that is paused or frozen. This moves its runs, or says why none can go on."""

    def __init__(self, runs: Sequence[Run], client: Client, patience: float) -> None:
        self._runs, self._client, self._patience = runs, client, patience
        self._done: SimpleQueue[Future] = SimpleQueue()
        self._pending: dict[Any, tuple[int, Future]] = {}
        self._read = cache(lambda path: Path(path).read_bytes())
        self._upload = cache(lambda path, workers: client.submit(bytes, self._read(path), **_on(workers)))
        self._told: set[str] = set()
        self._frozen: set[str] = set()

    def finished(self, indexes: Iterable[int]) -> Generator[tuple[int, Outcome]]:
        for index in indexes:
            self._submit(index)
        hopeful = time.monotonic()
        while self._pending:
            try:
                future = self._done.get(timeout=_SURVEY_SECONDS)
                outcome = _outcome(future) if future.key in self._pending else None
            except _SlowFetch as slow:
                self._inspect()
                self._done.put(slow.args[0])
                if time.monotonic() - hopeful > 3 * max(self._patience, TIMEOUT):
                    raise ShardError("a worker has finished a run, but its outcome cannot be fetched") from None
            except Empty:
                if (obstacle := self._inspect()) is None:
                    hopeful = time.monotonic()
                elif time.monotonic() - hopeful > self._patience:
                    raise ShardError(f"{obstacle}; give a larger --timeout to wait over {self._patience:g} s") from None
                else:
                    self._tell(f"{obstacle}; waiting up to {self._patience:g} s")
            else:
                if outcome is not None:
                    yield self._pending.pop(future.key)[0], outcome
                    hopeful = time.monotonic()

    def _submit(self, index: int, workers: tuple[str, ...] = ()) -> None:
        run = self._runs[index]
        contents = {name: self._upload(path, workers) for name, path in run.files.items()}
        future = self._client.submit(_perform_here, _Parcel(run, edition()), contents, priority=-index, **_on(workers))
        self._pending[future.key] = index, future
        future.add_done_callback(self._done.put)

    def _inspect(self) -> str | None:
        """Move the runs that are stuck. Returns what keeps every run from going on, if anything does."""
        workers = self._workers()
        frozen = [worker for worker in workers if worker.silence > max(self._patience, TIMEOUT)]
        paused = [worker for worker in workers if worker.is_paused and worker not in frozen]
        if able := tuple(worker.address for worker in workers if worker not in frozen + paused):
            for worker in paused:
                self._move(worker.queued, able, f"Dask has paused the worker at {worker.address} for lack of memory")
            for worker in frozen:
                stuck = {*worker.queued, *worker.executing}
                if worker.address not in self._frozen:  # it may also hold others' files, and outcomes not yet fetched
                    self._frozen.add(worker.address)
                    stuck |= self._pending.keys() - {key for other in workers for key in other.executing}
                self._move(stuck, able, f"the worker at {worker.address} is frozen")
            for worker in workers:
                if worker.silence > TIMEOUT and worker not in frozen:
                    self._tell(f"the worker at {worker.address} has fallen silent; waiting up to {self._patience:g} s")
        if able or any(key in self._pending for worker in paused for key in worker.executing):
            return None
        if frozen:
            raise ShardError(
                f"the worker at {frozen[0].address} is frozen or cut off, and no other takes work; "
                "a larger --timeout waits longer"
            )
        return PAUSED if paused else "the cluster has lost all its workers"

    def _workers(self) -> list[_Seen]:
        client: Any = self._client
        try:
            if client.status == "running":
                seen = client.sync(client.run_on_scheduler, _survey, callback_timeout=max(self._patience, TIMEOUT))
                return list(map(_Seen._make, seen))
        except OSError:
            pass
        raise ShardError("the cluster has lost its scheduler")

    def _move(self, keys: Iterable[str], workers: tuple[str, ...], reason: str) -> None:
        for key in self._pending.keys() & set(keys):
            self._tell(f"{reason}; its runs go to the others")
            index, future = self._pending.pop(key)
            future.cancel()
            self._submit(index, workers)

    def _tell(self, news: str) -> None:
        if news not in self._told:
            self._told.add(news)
            log.warning(news)


def _on(workers: tuple[str, ...]) -> dict[str, Any]:
    """The keywords for a new task that prefers these workers."""
    return {"pure": False} | ({"workers": list(workers), "allow_other_workers": True} if workers else {})


class _SlowFetch(Exception):
    """The worker that holds this future's outcome does not hand it over."""


def _outcome(future: Future) -> Outcome:
    """A fault of the cluster ends the sweep and is not recorded, as it says nothing about the run."""
    if future.status == "error":
        error = future.exception()
        assert isinstance(error, BaseException)
        if isinstance(error, ShardError):
            raise error
        if isinstance(error, ImportError | AttributeError):
            raise ShardError(f"version mismatch: a worker or the scheduler has no usable slotweave ({error})")
        return _KILLED if isinstance(error, KilledWorker) else failure(error)
    try:
        outcome: Any = future.result(timeout=TIMEOUT)
    except TimeoutError:
        raise _SlowFetch(future) from None
    except (Exception, asyncio.CancelledError) as error:
        raise ShardError(f"the cluster dropped a run: {error}") from None
    return outcome


@dataclass(frozen=True)
class _Parcel:
    run: Run
    edition: str
    """Workers may join after the sweep has begun, so each run checks the one that it lands on."""


def _perform_here(parcel: _Parcel, contents: dict[str, bytes]) -> Outcome:
    worker = get_worker()
    if edition() != parcel.edition:
        raise ShardError(mismatch(worker.address, edition(), parcel.edition))
    copies = {}
    for name, content in contents.items():
        copy = Path(worker.local_directory, sha256(content).hexdigest(), Path(parcel.run.files[name]).name)
        if not copy.exists():
            copy.parent.mkdir(exist_ok=True)
            with atomic(copy) as file:
                file.write(content)
        copies[name] = str(copy)
    with no_debugger(), _users_modules if parcel.run.code else nullcontext():
        return perform(parcel.run._replace(files=copies))
