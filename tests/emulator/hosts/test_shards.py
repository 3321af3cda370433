"""One seed gives one result, in memory, over UDP and on several processes; and real faults end a run cleanly."""

import asyncio
import os
import resource
import signal
import socket
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import psutil
import pytest
import rogues
from references import matches_reference, outcome

from slotweave.emulator import AgentError, ShardError, run
from slotweave.emulator.emulation import WatchedEmulation
from slotweave.emulator.setup.options import Options
from slotweave.emulator.setup.regions import split
from slotweave.emulator.setup.scenario import prepare
from slotweave.topologies import InputError, load

EVENTS = [
    {"round": 3, "partition": list(range(20))},
    {"round": 9, "link-up": [0, 41]},
    {"round": 12, "restart": 7},
    {"round": 30, "heal": True},
    {"round": 33, "join": 50},
]
STORM = {"loss": 0.2, "duplicate": 0.1, "reorder": 0.1, "delay": "1:3"}
RUNS = {
    "serena": ("random:80", "serena", {}),
    "dband-flood-storm": ("gnp:40,p=0.1", "dband", {"tree": "flood", **STORM}),
    "vcm": ("grid:9x9", "vcm", {}),
    "drand": ("random:30", "drand", {}),
    "repair": ("random:60,degree=6", "serena", {"events": EVENTS, "loss": 0.1}),
    "file": ("random:60", f"{rogues.__file__}:Witness", {}),
    "class-raw": ("random:60", rogues.Witness, {"raw": True, **STORM}),
    "stall": ("path:9", rogues.Staller, {}),
}


def rogue(name):
    return f"{rogues.__file__}:{name}"


@pytest.mark.parametrize("name", RUNS)
def test_one_seed_one_result(name):
    network, protocol, options = RUNS[name]
    expected = outcome(run(network, protocol, seed=7, **options))
    for spread in ({"transport": "udp"}, {"workers": 3} if len(name) % 2 else {"workers": 2, "transport": "udp"}):
        result = run(network, protocol, seed=7, **options, **spread)
        assert outcome(result) == expected and result.transport["datagrams"] > 0


@pytest.mark.parametrize(("protocol", "spread"), [("serena", {"workers": 3}), ("dband", {"transport": "udp"})])
def test_the_free_clock_gives_the_same_colors(protocol, spread):
    result = run("random:120", protocol, clock="free", **spread)
    assert result.valid and matches_reference(result)


def test_the_free_clock_counts_the_longest_chain_and_sees_every_end():
    assert run("path:30", hops=1, priority="id", clock="free", workers=2).rounds == 30
    assert run("random:20", "drand", clock="free", transport="udp").valid
    assert run("path:4", rogues.Staller, clock="free", transport="udp").stopped == "stall"
    assert run("path:4", rogues.Chatter, clock="free", transport="udp", max_rounds=40).stopped == "max-rounds"


@pytest.mark.parametrize("topology", [load("grid:40x40"), nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40))])
def test_a_shard_holds_only_its_region_and_a_short_border(topology):
    from slotweave.topologies.loading import as_topology

    regions = split(prepare(as_topology(topology), "serena", Options()), 4)
    assert np.sort(np.concatenate([region.ids[: region.size] for region in regions])).tolist() == list(range(1600))
    assert all(region.size == 400 and len(region.ids) <= 480 for region in regions)


async def test_strangers_datagrams_are_counted_and_change_nothing():
    async def tapped():
        emulation = WatchedEmulation("random:40", transport="udp")
        emulation.tap(messages=False, datagrams=True)
        return emulation

    async with await tapped() as other:
        foreign = (await other.step()).captured[-1].data
    async with await tapped() as emulation:
        own = (await emulation.step()).captured[-1]
        await emulation.step()
        hostile = [b"", os.urandom(900), bytes(5000), own.data[:-1], own.data[:20], own.data, foreign]
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            for data in hostile:
                stranger.sendto(data, tuple(own.destination))
        await asyncio.sleep(0)
        result = await emulation.result()
    assert result.transport["rejected"] == len(hostile)
    assert outcome(result) == outcome(run("random:40"))


async def test_a_burst_fits_in_small_datagrams_and_loses_nothing():
    emulation = WatchedEmulation("grid:60x60", rogues.Witness, transport="udp")
    emulation.tap(messages=False, datagrams=True)
    async with emulation:
        sizes = [
            len(captured.data)
            for step in [await emulation.step(), await emulation.step()]
            for captured in step.captured
        ]
        assert len(sizes) > 3000 and max(sizes) == 1200
        assert emulation.monitor.deliveries == 2 * 7080 + 3600


def test_an_exception_on_a_worker_brings_its_traceback():
    with pytest.raises(AgentError, match=r'(?s)node 0 failed in round 3.*raise ZeroDivisionError\("my own bug"\)'):
        run("path:4", rogue("Raiser"), workers=2)


@pytest.mark.parametrize(("name", "cause"), [("Suicide", "killed by signal 9"), ("Freezer", "3 s: .* been stopped")])
def test_a_lost_worker_is_named_and_none_is_left(name, cause):
    before = psutil.Process().children()
    with pytest.raises(ShardError, match=f"shard 0 at 127.0.0.1.*{cause}"):
        run("grid:4x1", rogue(name), workers=2, timeout=3)
    assert psutil.Process().children() == before


def test_a_port_in_use_is_named():
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="in use"):
            run("path:3", transport="udp", port=taken.getsockname()[1])


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("name", "workers", "ending", "status"),
    [
        ("Announcer", 1, signal.SIGINT, 130),
        ("Spinner", 1, signal.SIGINT, 130),
        ("Announcer", 2, signal.SIGINT, 130),
        ("Spinner", 2, signal.SIGKILL, -9),
    ],
)
def test_nothing_outlives_the_coordinator(name, workers, ending, status):
    def prepare_child():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))

    command = [sys.executable, "-c", "from slotweave.tools.cli import main; main()", "run", "path:2"]
    command += ["--protocol", rogue(name), "--workers", str(workers), "--max-rounds", str(10**9)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=prepare_child) as coordinator:
        pids = set()
        while len(pids) < workers:
            line = coordinator.stderr.readline()
            assert line
            pids.update(map(int, line.split()[1:]) if line.startswith("pid ") else ())
        coordinator.send_signal(ending)
        assert coordinator.wait(30) == status
        assert "Traceback" not in (rest := coordinator.stderr.read()) and "Task" not in rest
    deadline = time.monotonic() + 10
    while any(map(is_running, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.02)
