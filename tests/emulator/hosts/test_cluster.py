import asyncio
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import rogues
from references import outcome

from slotweave.emulator import AgentError, Emulation, ShardError, run
from slotweave.emulator.emulation import WatchedEmulation
from slotweave.topologies import InputError

distributed = pytest.importorskip("distributed")

from slotweave.emulator.hosts import crew  # noqa: E402

LAGGARDS = Path(__file__).with_name("laggards.py")


def local_cluster(workers, **more):
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(n_workers=workers, threads_per_worker=1, protocol="tcp://", **where | more)


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as local, local.get_client() as client:
        yield client


def shard_threads(client):
    names = client.run(lambda: [thread.name for thread in threading.enumerate()])
    return [name for each in names.values() for name in each if name.startswith("slotweave")]


def test_a_cluster_gives_the_result_of_one_process(client, slotweave):
    arguments = ("run", "random:80", "--protocol", "dband", "--loss", 0.2, "--json")
    spread = slotweave(*arguments, "--scheduler", client.scheduler.address, "--trace", "run.trace").json
    assert len(slotweave("replay", "run.trace", "--type", "decide", "--json").json["entries"]) == 80
    assert spread | {"transport": None} == slotweave(*arguments).json | {"transport": None}
    assert spread["transport"]["datagrams"] and shard_threads(client) == []


@pytest.mark.parametrize("protocol", [f"{rogues.__file__}:Witness", rogues.Witness])
def test_a_users_protocol_reaches_the_workers(client, protocol):
    assert outcome(run("random:40", protocol, scheduler=client)) == outcome(run("random:40", protocol))


@pytest.mark.slow
def test_a_timetable_made_on_the_radio_is_the_same_on_a_cluster(client):
    options = {"protocol": "cascade", "mac": "csma", "discover": "auto", "loss": 0.1}
    assert outcome(run("grid:4x3", scheduler=client, **options)) == outcome(run("grid:4x3", **options))


def test_a_version_mismatch_is_named(client):
    client.run(lambda: setattr(crew, "version", lambda _: "0.0.1"))
    try:
        with pytest.raises(
            ShardError, match=r"version mismatch: the worker at tcp://127.0.0.1:\d+ has slotweave 0.0.1"
        ):
            run("path:4", scheduler=client)
    finally:
        client.run(setattr, crew, "version", crew.version)


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr(crew, "ANSWER_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot connect to a Dask scheduler"):
            run("path:4", scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


def test_the_version_covers_all_that_a_sweep_runs(tmp_path):
    digests = set()
    for number, folder in enumerate(["agents", "planners/orchid", "topologies", "schedules", "tools/experiments"]):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "changed.py").write_text(f"x = {number}")
        digests.add(crew._digest.__wrapped__(tmp_path))
    assert len(digests) == 5


def test_a_protocol_of_several_files_reaches_workers_that_lack_them(client, tmp_path):
    async def without_the_files():
        emulation = Emulation("path:4", f"{tmp_path}/code/main.py:Shifted", scheduler=client.cluster)
        shutil.rmtree(tmp_path / "code")
        async with emulation:
            return await emulation.result()

    (tmp_path / "code/parts").mkdir(parents=True)
    (tmp_path / "code/main.py").write_text(
        "from slotweave.agents import Agent\n"
        "class Shifted(Agent):\n"
        "    def start(self):\n"
        "        from parts.shift import SHIFT\n"
        "        self.decide(self.id + SHIFT)\n"
    )
    for shift in (3, 5):
        (tmp_path / "code/parts/shift.py").write_text(f"SHIFT = {shift}")
        shutil.copytree(tmp_path / "code", tmp_path / "copy")
        assert asyncio.run(without_the_files()).schedule.colors.tolist() == [shift + node for node in range(4)]
        (tmp_path / "copy").rename(tmp_path / "code")


def test_a_breakpoint_fails_and_the_worker_gets_its_own_back(client):
    with pytest.raises(AgentError, match="needs the terminal"):
        run("path:4", f"{LAGGARDS}:Debugger", scheduler=client)
    assert all(client.run(lambda: sys.breakpointhook is sys.__breakpointhook__).values())


def test_what_is_no_cluster_is_refused():
    with pytest.raises(InputError, match="takes an address, a Dask client or a Dask cluster"):
        run("path:4", scheduler=8786)


def test_a_cluster_without_workers_is_waited_for_up_to_a_limit(caplog):
    with local_cluster(0, processes=False) as empty, pytest.raises(InputError, match=r"has no workers; .* 1 s"):
        run("path:4", scheduler=empty, timeout=1)
    assert "has no workers; waiting up to 1 s" in caplog.text


def test_a_capture_on_workers_that_go_by_name(client, slotweave):
    client.run(lambda dask_worker: setattr(dask_worker, "ip", "localhost"))
    try:
        assert slotweave("run", "path:4", "--scheduler", client.scheduler.address, "--pcap", "a.pcap").status == 0
    finally:
        client.run(lambda dask_worker: setattr(dask_worker, "ip", "127.0.0.1"))
    assert socket.inet_aton("127.0.0.1") * 2 in Path("a.pcap").read_bytes()


@pytest.mark.slow
def test_all_the_workers_that_were_asked_for_are_waited_for():
    async def shards(cluster):
        async with WatchedEmulation("path:9", scheduler=cluster) as emulation:
            return len(emulation.shards)

    with local_cluster(1) as starting:
        starting.scale(2)
        assert asyncio.run(shards(starting)) == 2


@pytest.mark.slow
def test_an_adaptive_cluster_wakes_keeps_its_worker_for_the_run_and_then_lets_it_go():
    with local_cluster(0) as adaptive:
        adaptive.adapt(minimum=0, maximum=2, interval="100ms", wait_count=5)
        assert run("path:4", f"{LAGGARDS}:Sleeper", params={"seconds": 4}, scheduler=adaptive).valid
        wait_until(lambda: not adaptive.workers)


@pytest.mark.slow
def test_an_agent_that_never_returns_is_named_and_leaves_the_worker_free(client):
    with pytest.raises(ShardError, match="the agent of node 1 spent over 1 s"):
        run("path:4", f"{LAGGARDS}:Spinner", scheduler=client, timeout=1)
    wait_until(lambda: not shard_threads(client))


@pytest.mark.slow
def test_a_frozen_worker_is_given_a_reason(client, monkeypatch):
    monkeypatch.setattr(crew, "ANSWER_SECONDS", 1)
    address, pid = client.run(os.getpid).popitem()
    os.kill(pid, signal.SIGSTOP)
    try:
        with pytest.raises(ShardError, match=f"{address} does not answer: it is frozen"):
            run("path:4", scheduler=client)
    finally:
        os.kill(pid, signal.SIGCONT)


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def endless_run(client, mark, agent, *more):
    command = [sys.executable, "-c", "from slotweave.tools.cli import main; main()", "run", "path:2", *more]
    command += [f"--protocol={LAGGARDS}:{agent}", f"--param=mark={mark}", "--max-rounds=999999"]
    with subprocess.Popen([*command, "--scheduler", client.scheduler.address], stderr=subprocess.PIPE) as coordinator:
        try:
            wait_until(mark.exists)
            time.sleep(0.5)
            yield coordinator
        finally:
            coordinator.kill()


@pytest.mark.slow
def test_a_stopped_coordinator_blames_itself(client, tmp_path):
    with endless_run(client, tmp_path / "running", "Ticker", "--timeout=3") as coordinator:
        coordinator.send_signal(signal.SIGSTOP)
        wait_until(lambda: not shard_threads(client))
        coordinator.send_signal(signal.SIGCONT)
        assert b"the coordinator, was stopped or held up for" in coordinator.communicate(timeout=60)[1]


@pytest.mark.slow
@pytest.mark.parametrize("agent", ["Ticker", "StuckTicker"])
def test_the_ports_of_a_killed_run_are_free_at_once(client, tmp_path, agent):
    port = 20_000 + os.getpid() % 3000 * 3
    with endless_run(client, tmp_path / "running", agent, f"--port={port}") as coordinator:
        coordinator.terminate()
        coordinator.wait()
        assert run("path:4", scheduler=client, port=port).valid
