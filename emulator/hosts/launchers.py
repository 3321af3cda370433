"""Start shards on this machine: in this process, or in one process each."""

import asyncio
import json
import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

from ...agents import Agent
from ...files.errors import InputError
from ...transport.endpoint import Address, open_socket
from ..engine.errors import ShardError
from ..engine.shard import Shard
from ..setup.options import Options
from .station import Orders, Station

_START_SECONDS = 24
LOOPBACK = "127.0.0.1"
WILDCARDS = {"0.0.0.0": LOOPBACK, "::": "::1"}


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
        self._workers: list[subprocess.Popen[bytes]] = []

    async def find_hosts(self) -> tuple[int, str]:
        return self._options.workers or 1, self._host

    async def launch(self, orders: Sequence[Orders]) -> list[Address]:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        for number in range(len(orders)):
            command = [
                sys.executable,
                "-P",
                "-m",
                f"{__package__}.worker",
                self._host,
                str(shard_port(self._options, number)),
            ]
            self._workers.append(
                # In a process group of its own, a worker is not hit by the Ctrl-C that is meant for us.
                subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=environment,
                    process_group=0 if os.name == "posix" else None,
                )
            )
        addresses = []
        for number, each in enumerate(orders):
            try:
                briefing = asyncio.to_thread(self._brief, number, pickled(each))
                addresses.append(await asyncio.wait_for(briefing, _START_SECONDS + len(orders)))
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
        return f"(process {worker.pid}) " + (
            f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
        )

    async def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        for worker in self._workers:
            worker.wait()
            for pipe in filter(None, (worker.stdin, worker.stdout)):
                with suppress(OSError):
                    pipe.close()
