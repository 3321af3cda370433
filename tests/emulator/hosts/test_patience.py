"""Whatever holds up a run is named, and what is merely slow is waited for."""

import asyncio
import resource
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import rogues
from references import outcome

from slotweave.emulator import AgentError, Emulation, ShardError, arun, run
from slotweave.transport import channel

LAGGARDS = Path(__file__).with_name("laggards.py")


@pytest.mark.parametrize(("name", "where"), [("Sleeper", {"workers": 2}), ("Spinner", {"transport": "udp"})])
def test_a_slow_agent_is_named(name, where):
    said = r"the agent of node 1 spent over 1 s in one call of receive in round 1, at .*laggards.py line \d+; .*timeout"
    with pytest.raises(ShardError, match=said):
        run("path:4", f"{LAGGARDS}:{name}", params={"seconds": 60}, timeout=1, **where)


@pytest.mark.slow
def test_a_round_may_outlast_the_timeout_if_no_call_does():
    assert run("path:20", f"{LAGGARDS}:Plodder", params={"seconds": 0.5}, workers=2, timeout=1).valid


@pytest.mark.slow
def test_one_process_waits_for_its_agents_unless_told_otherwise(monkeypatch):
    monkeypatch.setattr("slotweave.emulator.hosts.fleet.TIMEOUT", 1)
    assert run("path:4", f"{LAGGARDS}:Sleeper", params={"seconds": 4}, transport="udp").valid


@pytest.mark.slow
async def test_local_workers_wait_for_a_caller_that_holds_up_the_loop():
    async with Emulation("path:9", workers=2, timeout=1) as emulation:
        await emulation.step()
        time.sleep(4)
        assert (await emulation.result()).valid


@pytest.mark.slow
def test_a_breakpoint_on_a_worker_says_what_to_do():
    with pytest.raises(AgentError, match=r"(?s)node 1 failed.*breakpoint\(\) needs the terminal"):
        run("path:4", f"{LAGGARDS}:Debugger", workers=2)


def test_a_loop_that_cannot_watch_a_socket():
    class LikeWindows(asyncio.SelectorEventLoop):
        def add_reader(self, *_):
            raise NotImplementedError

        remove_reader = add_reader

    with asyncio.Runner(loop_factory=LikeWindows) as runner:
        result = runner.run(arun("random:40", transport="udp"))
    assert outcome(result) == outcome(run("random:40")) and result.transport["datagrams"]


def narrow_path(monkeypatch, widest):
    sendto = socket.socket.sendto
    monkeypatch.setattr(socket.socket, "sendto", lambda udp, data, to: len(data) > widest or sendto(udp, data, to))


def test_a_path_that_drops_large_datagrams_gets_small_ones(monkeypatch, caplog):
    narrow_path(monkeypatch, 1000)
    monkeypatch.setattr(channel, "_NARROW_AFTER_SECONDS", 0.1)
    assert outcome(run("random:90", transport="udp")) == outcome(run("random:90"))
    assert "datagrams of 1,200 bytes do not arrive" in caplog.text


@pytest.mark.slow
def test_a_path_that_passes_only_heartbeats_is_named(monkeypatch):
    narrow_path(monkeypatch, 120)
    with pytest.raises(ShardError, match=r"no data has passed between .* though heartbeats do"):
        run("random:90", transport="udp", timeout=1)


@pytest.mark.parametrize(("limit", "status"), [(7, 1), (24, 2)])
def test_too_few_open_files_are_named(limit, status):
    command = [sys.executable, "-c", "from slotweave.tools.cli import main; main()", "run", "path:40", "--workers=40"]
    ended = subprocess.run(
        command,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit)),
    )
    assert ended.returncode == status and "ulimit -n" in ended.stderr and "Traceback" not in ended.stderr


@pytest.mark.slow
@pytest.mark.parametrize("redirect", ["2>&-", "2>/dev/full"])
def test_an_agent_on_a_worker_may_print_to_nowhere(redirect):
    script = f"from slotweave.emulator import run; assert run('path:4', '{rogues.__file__}:Printer', workers=2).valid"
    assert subprocess.call(["sh", "-c", f'"$0" -c "$1" {redirect}', sys.executable, script]) == 0
