"""One shard on each worker of a Dask cluster. Dask only starts and stops them; all else travels over UDP.

A shard gets a thread and a loop of its own in the worker's process: workers cannot start child processes, and a busy
round on the worker's own loop would make the scheduler think it dead.
"""

import asyncio
import ipaddress
import secrets
import socket
import sys
import threading
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from distributed import Client

from ...files.errors import InputError
from ...transport.endpoint import Address
from ..engine.errors import ShardError
from ..setup.options import MAX_WORKERS, Options
from .launchers import LOOPBACK, WILDCARDS, bound_socket, pickled, shard_port
from .loop import new_loop
from .station import Orders, Station, unpickled

_ANSWER_SECONDS = 8
_FEEDING_BYTES_PER_SECOND = 1_000_000

_running: dict[str, tuple[threading.Thread, Callable[[], object]]] = {}
"""On a worker: the thread of each shard that runs here, and how to stop it."""


def edition() -> str:
    """What two hosts must agree on. The digest tells apart checkouts that carry the same version number."""
    digest, here = sha256(), Path(__file__).parents[1]
    for folder in ("agents", "emulator", "transport"):
        for path in sorted(here.with_name(folder).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    python = "{}.{}".format(*sys.version_info)
    return f"slotweave {version('slotweave')} ({digest.hexdigest()[:8]}) on Python {python}"


def _start(name: str, data: bytes, bind: str | None, port: int, dask_worker: Any) -> Address:
    host = LOOPBACK if dask_worker.address.startswith("inproc") else dask_worker.ip
    orders, shard = unpickled(data)
    udp, loop = bound_socket(bind or host, port), new_loop()

    async def serve() -> None:
        try:
            await Station(orders, shard, udp).serve()
        finally:
            await shard.close()

    def run() -> None:
        try:
            with suppress(asyncio.CancelledError):
                loop.run_until_complete(task)
        finally:
            udp.close()
            loop.close()
            del _running[name]

    task, thread = loop.create_task(serve()), threading.Thread(target=run, name=f"slotweave-{name}", daemon=True)
    _running[name] = thread, lambda: loop.call_soon_threadsafe(task.cancel)
    thread.start()
    return host, udp.getsockname()[1]


async def _stop(name: str) -> None:
    if running := _running.get(name):
        thread, cancel = running
        await asyncio.to_thread(thread.join, 0.2)
        if thread.is_alive():
            with suppress(RuntimeError):
                cancel()
            await asyncio.to_thread(thread.join, 1)


class Cluster:
    def __init__(self, options: Options) -> None:
        self._options, self._run = options, secrets.token_hex(8)
        self._client: Any = None
        self._workers: list[str] = []
        self._launched: list[str] = []

    async def find_hosts(self) -> tuple[int, str]:
        given = self._options.scheduler
        address, security = given, None
        if isinstance(given, Client):
            if given.scheduler is None:
                raise InputError("the Dask client is closed")
            address, security = given.scheduler.address, given.security
        try:
            # A client of our own runs on our loop, so that every call can time out.
            self._client = Client(
                address, security=security, asynchronous=True, set_as_default=False, timeout=_ANSWER_SECONDS
            )
            await self._client
            self._workers = sorted(await self._client.nthreads())[:MAX_WORKERS]
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot connect to a Dask scheduler at {address}: {error}") from None
        if not self._workers:
            raise InputError(f"the Dask cluster at {address} has no workers")
        await _all([self._compare(worker) for worker in self._workers])
        return len(self._workers), self._options.bind or _facing(self._workers)

    async def launch(self, orders: Sequence[Orders]) -> list[Address]:
        self._launched = self._workers[: len(orders)]
        return await _all([self._feed(worker, each) for worker, each in zip(self._launched, orders, strict=True)])

    def fate(self, number: int) -> str | None:
        return None

    async def close(self) -> None:
        stops = [self._call(worker, 2, _stop, f"{self._run}-{n}") for n, worker in enumerate(self._launched)]
        await asyncio.gather(*stops, return_exceptions=True)
        if self._client is not None:
            with suppress(OSError):
                await asyncio.wait_for(self._client.close(), 2)

    async def _compare(self, worker: str) -> None:
        try:
            theirs = await self._call(worker, _ANSWER_SECONDS * 2, edition)
        except (ImportError, AttributeError) as error:
            theirs = f"no usable slotweave ({error})"
        if theirs != edition():
            raise ShardError(f"version mismatch: the worker at {worker} has {theirs}, and this host has {edition()}")

    async def _feed(self, worker: str, orders: Orders) -> Address:
        number, data = orders.region.number, pickled(orders)
        bind = self._options.bind if self._options.bind in WILDCARDS else None
        seconds = 2 * _ANSWER_SECONDS + len(data) / _FEEDING_BYTES_PER_SECOND
        try:
            host, port = await self._call(
                worker, seconds, _start, f"{self._run}-{number}", data, bind, shard_port(self._options, number)
            )
        except ShardError:
            raise
        except Exception as error:
            raise ShardError(f"shard {number} could not start on the worker at {worker}: {error}") from error
        return host, port

    async def _call(self, worker: str, seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return (await asyncio.wait_for(self._client.run(function, *arguments, workers=[worker]), seconds))[worker]
        except OSError as error:
            raise ShardError(f"the worker at {worker} does not answer: {error or 'it is frozen or cut off'}") from None


async def _all(calls: list[Awaitable[Any]]) -> list[Any]:
    """Wait for every call, even after one fails, so that none is left running."""
    outcomes = await asyncio.gather(*calls, return_exceptions=True)
    for outcome in outcomes:
        if isinstance(outcome, BaseException):
            raise outcome
    return outcomes


def _facing(workers: Sequence[str]) -> str:
    """This machine's address on the way to the workers. Connecting a UDP socket finds it, and sends nothing."""
    for worker in workers:
        host = worker.rpartition("://")[2].rpartition(":")[0].strip("[]")
        if worker.startswith("inproc"):
            continue
        try:
            family, kind, _, _, address = socket.getaddrinfo(host, 9, type=socket.SOCK_DGRAM)[0]
            with socket.socket(family, kind) as probe:
                probe.connect(address)
                own = probe.getsockname()[0]
        except OSError as error:
            raise ShardError(f"cannot reach the worker at {worker} over UDP: {error.strerror}") from None
        if own == "::1" or not ipaddress.ip_address(own).is_loopback:
            return own
    return LOOPBACK
