"""The workers of a Dask cluster: reach them, wait for them, keep them from retiring, and check what they run."""

import asyncio
import sys
import time
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from distributed import Client, Future, get_worker, secede

from ...files.errors import InputError, log
from ..engine.errors import ShardError

WAIT_SECONDS = 120
"""How long a cluster may be without workers, unless `--timeout` says otherwise."""
ANSWER_SECONDS = 8
GLANCE = 0.1
PAUSED = "Dask has paused every worker, as it does when they are short of memory"
_STRAGGLER_SECONDS = 2
_FOLDERS = ("agents", "emulator", "files", "planners", "schedules", "tools/experiments", "topologies", "transport")


def edition() -> str:
    """What two hosts must agree on. The digest tells apart checkouts that carry the same version number."""
    python = "{}.{}".format(*sys.version_info)
    return f"slotweave {version('slotweave')} ({_digest(Path(__file__).parents[2])}) on Python {python}"


@cache
def _digest(root: Path) -> str:
    """Cached, as a worker goes on with the code that it has loaded, whatever is installed later."""
    paths = [path for folder in _FOLDERS for path in sorted((root / folder).rglob("*.py"), key=Path.as_posix)]
    return sha256("".join(path.read_text(encoding="utf-8") for path in paths).encode()).hexdigest()[:8]


def mismatch(worker: str, theirs: str, ours: str) -> str:
    return f"version mismatch: the worker at {worker} has {theirs}, and this host has {ours}"


def is_held(key: str, dask_worker: Any) -> bool:
    """On a worker: whether the holding task is here. Dask cancels it when its client goes, however that ends."""
    task = dask_worker.state.tasks.get(key)
    is_open = dask_worker.status.name in ("running", "paused", "closing_gracefully")
    return is_open and task is not None and task.state not in ("cancelled", "released", "forgotten")


def _hold(key: str) -> None:
    """Dask retires no worker that has a long-running task. This one takes none of the worker's threads."""
    secede()
    while is_held(key, get_worker()):
        time.sleep(GLANCE)


def locate(scheduler: Any) -> tuple[str, Any, Any]:
    """The address, the security settings and the cluster object behind an address, a client or a cluster object."""
    if isinstance(scheduler, str):
        return scheduler, None, None
    if isinstance(scheduler, Client):
        if scheduler.scheduler is None:
            raise InputError("the Dask client is closed")
        return str(scheduler.scheduler.address), scheduler.security, scheduler.cluster
    if not hasattr(scheduler, "scheduler_address"):
        raise InputError(f"--scheduler takes an address, a Dask client or a Dask cluster, not {scheduler!r:.60}")
    if getattr(getattr(scheduler, "status", None), "name", None) in ("closing", "closed"):
        raise InputError("the Dask cluster is closed")
    return str(scheduler.scheduler.address), getattr(scheduler, "security", None), scheduler


class Crew:
    """It has a client of its own, on the running loop, so that every call can time out."""

    def __init__(self, scheduler: Any, timeout: float | None) -> None:
        self.address, self.security, self._cluster = locate(scheduler)
        self.patience = max(2 * ANSWER_SECONDS, timeout or 0)
        """The seconds that a worker has to answer."""
        self._wait = timeout or WAIT_SECONDS
        self._client: Any = None
        self._holds: list[Future] = []

    async def connect(self) -> None:
        try:
            self._client = Client(
                self.address, security=self.security, asynchronous=True, set_as_default=False, timeout=self.patience / 2
            )
            await self._client
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot connect to a Dask scheduler at {self.address}: {error}") from None

    async def muster(self, *, everyone: bool) -> list[str]:
        """Wait for a worker; with `everyone`, for all that seem to be on their way."""
        workers = await self.running()
        if workers and not (everyone and len(workers) < self._planned):
            return workers
        log.warning("%s; waiting up to %g s", await self._shortage(), self._wait)
        self.hold(f"slotweave-summons-{self._client.id}")  # a cluster that scales from zero needs a task to wake it
        deadline = (grew := time.monotonic()) + self._wait
        while (now := time.monotonic()) < deadline:
            if workers and (not everyone or (len(workers) >= self._planned and now > grew + _STRAGGLER_SECONDS)):
                return workers
            await asyncio.sleep(GLANCE)
            before, workers = workers, await self.running()
            grew = now if len(workers) > len(before) else grew
        if not workers:
            raise InputError(f"{await self._shortage()}; give a larger --timeout to wait more than {self._wait:g} s")
        if len(workers) < self._planned:
            log.warning("%s; going on without the rest", await self._shortage())
        return workers

    async def running(self) -> list[str]:
        """The workers that are neither paused nor retiring."""
        return sorted(await self._ask_scheduler(lambda: self._client.scheduler.ncores_running()))

    def hold(self, key: str, worker: str | None = None) -> Future:
        """Keep a worker in the cluster until `close`."""
        self._holds.append(self._client.submit(_hold, key, key=key, workers=worker and [worker]))
        return self._holds[-1]

    async def compare(self, worker: str) -> None:
        try:
            theirs = await self.call(worker, self.patience, edition)
        except (ImportError, AttributeError) as error:
            theirs = f"no usable slotweave ({error})"
        if theirs != edition():
            raise ShardError(mismatch(worker, theirs, edition()))

    async def call(self, worker: str, seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return (await asyncio.wait_for(self._client.run(function, *arguments, workers=[worker]), seconds))[worker]
        except OSError as error:
            reason = str(error) or f"it is frozen or cut off, or a task has kept it busy for {seconds:.0f} s"
            raise ShardError(f"the worker at {worker} does not answer: {reason}") from None

    async def close(self) -> None:
        if self._client is not None:
            with suppress(OSError):
                await asyncio.wait_for(self._client.close(), 2)

    @property
    def _planned(self) -> int:
        """Only a cluster object knows how many workers were asked for."""
        return len(getattr(self._cluster, "plan", ()))

    async def _shortage(self) -> str:
        if workers := await self.running():
            return f"the Dask cluster at {self.address} has {len(workers)} of its {self._planned} workers"
        if await self._ask_scheduler(self._client.nthreads):
            return f"the Dask cluster at {self.address} has no workers that take work: {PAUSED}"
        return f"the Dask cluster at {self.address} has no workers"

    async def _ask_scheduler(self, question: Callable[[], Awaitable[Any]]) -> Any:
        try:
            if self._client.status != "running":
                raise ConnectionError("the connection was lost")
            return await asyncio.wait_for(question(), self.patience)
        except OSError as error:
            reason = str(error) or "it is frozen or cut off"
            raise ShardError(f"the Dask scheduler at {self.address} does not answer: {reason}") from None


async def every(calls: Iterable[Awaitable[Any]]) -> list[Any]:
    """Wait for every call, even after one fails, so that none is left running."""
    outcomes = await asyncio.gather(*calls, return_exceptions=True)
    for outcome in outcomes:
        if isinstance(outcome, BaseException):
            raise outcome
    return outcomes
