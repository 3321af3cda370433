"""Start shards on this machine: in this process, or in one process each."""

import asyncio
import json
import socket
from collections.abc import Sequence
from typing import Protocol

from ...agents import Agent
from ...files.errors import InputError
from ...transport.endpoint import Address, open_socket
from ..engine.errors import ShardError
from ..engine.shard import Shard
from ..setup.options import Options
from .children import Child, end, fate, is_stopped, spawn
from .station import Orders, Station

_START_SECONDS = 24
LOOPBACK = "127.0.0.1"
WILDCARDS = {"0.0.0.0": LOOPBACK, "::": "::1"}
IN_COMPILED_CODE = "an agent is in a long call into compiled code"
"""Such a call may keep every other thread from running, so that nothing can name the agent."""


class Launcher(Protocol):
    async def find_hosts(self) -> tuple[int, str]:
        """How many shards there can be, and the address for the coordinator's socket."""
        ...

    async def launch(self, orders: Sequence[Orders]) -> list[Address]:
        """Start a station for each, and return where they listen."""
        ...

    def fate(self, number: int) -> str | None:
        """What became of a shard, if it is known to have ended."""
        ...

    def explain_silence(self, number: int) -> str:
        """What may have become of a shard that is no longer heard."""
        ...

    async def close(self) -> None: ...


def bound_socket(host: str, port: int) -> socket.socket:
    try:
        return open_socket(host, port)
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "not a host name"
        raise InputError(f"cannot open a UDP socket at {host}:{port or 'any port'}: {cause}") from None


def shard_port(options: Options, number: int) -> int:
    """The coordinator has `--port`, and the shards the ports after it. 0 lets the system choose."""
    return options.port + 1 + number if options.port else 0


def local_address(udp: socket.socket) -> Address:
    host, port = udp.getsockname()[:2]
    return WILDCARDS.get(host) or host, port


def pickled(orders: Orders) -> bytes:
    try:
        return orders.pickled()
    except Exception as error:
        raise InputError(
            f"the protocol cannot be sent to another process ({error}); give it as FILE.py:Class"
        ) from error


class InProcess:
    def __init__(self, options: Options, agent: type[Agent]) -> None:
        self._options, self._agent, self._host = options, agent, options.bind or LOOPBACK
        self._running: tuple[Shard, asyncio.Task[None]] | None = None

    @property
    def shard(self) -> Shard | None:
        return self._running[0] if self._running else None

    async def find_hosts(self) -> tuple[int, str]:
        return 1, self._host

    async def launch(self, orders: Sequence[Orders]) -> list[Address]:
        shard, udp = Shard(orders[0].region, self._agent), bound_socket(self._host, shard_port(self._options, 0))
        self._running = shard, asyncio.create_task(Station(orders[0], shard, udp).serve())
        await asyncio.sleep(0)
        return [local_address(udp)]

    def fate(self, number: int) -> str | None:
        return None

    def explain_silence(self, number: int) -> str:
        return "its datagrams do not arrive"

    async def close(self) -> None:
        if self._running:
            shard, task = self._running
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)
            await shard.close()


class Processes:
    """Each worker reads its orders from a pipe, and exits when the pipe closes, however this process ends."""

    def __init__(self, options: Options) -> None:
        self._options, self._host = options, options.bind or LOOPBACK
        self._workers: list[Child] = []

    async def find_hosts(self) -> tuple[int, str]:
        return self._options.workers or 1, self._host

    async def launch(self, orders: Sequence[Orders]) -> list[Address]:
        for number in range(len(orders)):
            self._workers.append(spawn(f"{__package__}.worker", self._host, str(shard_port(self._options, number))))
        seconds = max(_START_SECONDS, self._options.timeout or 0) + len(orders)
        addresses = []
        for number, each in enumerate(orders):
            try:
                briefing = asyncio.to_thread(self._brief, number, pickled(each))
                addresses.append(await asyncio.wait_for(briefing, seconds))
            except TimeoutError:
                raise ShardError(f"shard {number} is frozen: its process did not finish starting") from None
        return addresses

    def _brief(self, number: int, orders: bytes) -> Address:
        worker = self._workers[number]
        assert worker.stdin and worker.stdout
        try:
            worker.stdin.write(len(orders).to_bytes(8) + orders)
            worker.stdin.flush()
            answer = json.loads(worker.stdout.readline())
        except (OSError, ValueError):
            worker.wait()
            raise ShardError(f"shard {number} {self.fate(number)} while starting") from None
        if isinstance(answer, str):
            raise InputError(f"shard {number}: {answer}")
        return answer[0], answer[1]

    def fate(self, number: int) -> str | None:
        worker = self._workers[number]
        if (status := worker.poll()) is None:
            return None
        return f"(process {worker.pid}) {fate(status)}"

    def explain_silence(self, number: int) -> str:
        if is_stopped(worker := self._workers[number]):
            return f"its process, {worker.pid}, has been stopped"
        return f"its process, {worker.pid}, is cut off or short of memory, or {IN_COMPILED_CODE}"

    async def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        for worker in self._workers:
            assert worker.stdout
            end(worker)
            worker.stdout.close()
