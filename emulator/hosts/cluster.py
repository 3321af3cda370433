"""One shard on each worker of a Dask cluster. Dask only starts and stops them; all else travels over UDP.

A shard gets a thread and a loop of its own in the worker's process: workers cannot start child processes, and a busy
round on the worker's own loop would make the scheduler think it dead. A task holds each worker for the run, and the
shard ends when Dask cancels that task.
"""

import asyncio
import ipaddress
import secrets
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ...files.errors import InputError
from ...transport.endpoint import Address
from ..engine.errors import ShardError
from ..engine.shard import Shard
from ..setup.options import MAX_WORKERS, Options
from .children import no_debugger
from .crew import GLANCE, Crew, every, is_held
from .launchers import IN_COMPILED_CODE, LOOPBACK, WILDCARDS, bound_socket, pickled, shard_port
from .loop import new_loop
from .station import Orders, Station, unpickled

_FEEDING_BYTES_PER_SECOND = 1_000_000
_PORT_SECONDS = 3
"""How long the shard of a run that has just been killed may take to free its port."""


class _Tenant:
    """On a worker: a shard in its thread."""

    def __init__(self, key: str, orders: Orders, shard: Shard, udp: socket.socket, worker: Any) -> None:
        self._station: Station | None = None
        self._loop = new_loop()
        self._task = self._loop.create_task(self._serve(orders, shard, udp))
        self._thread = threading.Thread(target=self._run, args=(udp,), name=f"{key}-shard", daemon=True)
        self._thread.start()
        self._guard = asyncio.create_task(self._leave_with_hold(key, worker))

    async def stop(self) -> None:
        await asyncio.to_thread(self._thread.join, 0.2)
        if self._thread.is_alive():
            if self._station:
                await asyncio.to_thread(self._station.abandon)
            with suppress(RuntimeError):
                self._loop.call_soon_threadsafe(self._task.cancel)
            await asyncio.to_thread(self._thread.join, 1)

    async def _leave_with_hold(self, key: str, worker: Any) -> None:
        while self._thread.is_alive() and is_held(key, worker):
            await asyncio.sleep(GLANCE)
        await self.stop()
        del _tenants[key]

    async def _serve(self, orders: Orders, shard: Shard, udp: socket.socket) -> None:
        try:
            self._station = Station(orders, shard, udp)
            await self._station.serve()
        finally:
            await shard.close()

    def _run(self, udp: socket.socket) -> None:
        try:
            with no_debugger(), suppress(asyncio.CancelledError):
                self._loop.run_until_complete(self._task)
        finally:
            udp.close()
            self._loop.close()


_tenants: dict[str, _Tenant] = {}
"""On a worker, by the key of the holding task."""


async def _start(key: str, data: bytes, bind: str | None, port: int, dask_worker: Any) -> Address:
    host = LOOPBACK if dask_worker.address.startswith("inproc") else dask_worker.ip
    orders, shard = unpickled(data)
    udp = await _vacated_socket(bind or host, port)
    _tenants[key] = _Tenant(key, orders, shard, udp, dask_worker)
    return host, udp.getsockname()[1]


async def _vacated_socket(host: str, port: int) -> socket.socket:
    for _ in range(round(_PORT_SECONDS / GLANCE) if port else 0):
        with suppress(InputError):
            return bound_socket(host, port)
        await asyncio.sleep(GLANCE)
    return bound_socket(host, port)


async def _stop(key: str) -> None:
    if tenant := _tenants.get(key):
        await tenant.stop()


class Cluster:
    def __init__(self, options: Options) -> None:
        self._options, self._crew = options, Crew(options.scheduler, options.timeout)
        self._keys: dict[str, str] = {}
        """The key of the task that holds each worker."""
        self._launched: list[str] = []
        self._host = LOOPBACK

    async def find_hosts(self) -> tuple[int, str]:
        await self._crew.connect()
        while not self._keys:
            workers = (await self._crew.muster(everyone=True))[:MAX_WORKERS]
            keys = await asyncio.gather(*map(self._engage, workers), return_exceptions=True)
            running = await self._crew.running()  # an idle worker may have been on its way out
            for worker, key in zip(workers, keys, strict=True):
                if worker in running:
                    if isinstance(key, BaseException):
                        raise key
                    self._keys[worker] = key
        self._host = self._options.bind or _facing(list(self._keys))
        return len(self._keys), self._host

    async def launch(self, orders: Sequence[Orders]) -> list[Address]:
        self._launched = list(self._keys)[: len(orders)]
        return await every(map(self._feed, self._launched, orders))

    def fate(self, number: int) -> str | None:
        return None

    def explain_silence(self, number: int) -> str:
        return f"it is dead, frozen or cut off, or {IN_COMPILED_CODE}"

    async def close(self) -> None:
        stops = [self._crew.call(worker, 2, _stop, self._keys[worker]) for worker in self._launched]
        await asyncio.gather(*stops, return_exceptions=True)
        await self._crew.close()

    async def _engage(self, worker: str) -> str:
        """Hold a worker that runs this release. Returns the key of the task."""
        crew, key = self._crew, f"slotweave-{secrets.token_hex(8)}"
        hold = crew.hold(key, worker)
        await crew.compare(worker)
        deadline = time.monotonic() + crew.patience
        while not await crew.call(worker, crew.patience, is_held, key):
            if hold.done() or time.monotonic() > deadline or worker not in await crew.running():
                raise ShardError(f"the worker at {worker} gets no task; does the scheduler have this slotweave too?")
            await asyncio.sleep(GLANCE / 10)
        return key

    async def _feed(self, worker: str, orders: Orders) -> Address:
        number, data = orders.region.number, pickled(orders)
        bind = self._options.bind if self._options.bind in WILDCARDS else None
        seconds = self._crew.patience + len(data) / _FEEDING_BYTES_PER_SECOND
        try:
            host, port = await self._crew.call(
                worker, seconds, _start, self._keys[worker], data, bind, shard_port(self._options, number)
            )
        except ShardError:
            raise
        except Exception as error:
            raise ShardError(f"shard {number} could not start on the worker at {worker}: {error}") from error
        return await asyncio.to_thread(_numeric, host, self._host), port


def _numeric(host: str, own_host: str) -> str:
    """A worker may go by a name. It is looked up once, here, among the addresses that our socket can send to."""
    try:
        family = socket.getaddrinfo(own_host, 9, type=socket.SOCK_DGRAM)[0][0]
        return str(socket.getaddrinfo(host, 9, family, socket.SOCK_DGRAM)[0][4][0])
    except OSError as error:
        raise ShardError(f"cannot reach {host} from {own_host} over UDP: {error.strerror}") from None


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
