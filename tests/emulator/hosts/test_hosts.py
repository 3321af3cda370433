"""Three hosts made of network namespaces on a bridge, each with a Dask worker, on a network that really drops."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.importorskip("distributed")
CAN = os.name == "posix" and os.geteuid() == 0 and shutil.which("ip") and shutil.which("nft")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (CAN or os.environ.get("REQUIRE_HOSTS")), reason="needs root, ip and nft"),
]

BIN = Path(sys.executable).parent
HUB, SCHEDULER = "10.77.0.1", "tcp://10.77.0.1:8786"
RUN = [BIN / "slotweave", "run", "random:300", "--json"]


class Lab:
    """Host 0 holds the bridge, the scheduler and the coordinator. Nothing here has a route to anywhere else."""

    def __init__(self, cleanup):
        self.cleanup, self.names = cleanup, [f"slotweave-{os.getpid()}-{host}" for host in range(4)]
        for host, name in enumerate(self.names):
            subprocess.run(["ip", "netns", "add", name], check=True)
            cleanup.callback(subprocess.run, ["ip", "netns", "delete", name])
            self.ip(host, "link set lo up")
        self.ip(0, "link add br0 type bridge", f"addr add {HUB}/24 dev br0", "link set br0 up")
        self.start(0, BIN / "dask", "scheduler", "--host", HUB, "--port", "8786", "--dashboard-address", f"{HUB}:0")
        self.workers = {}
        for host in (1, 2, 3):
            address = f"10.77.0.{host + 1}"
            self.ip(
                0,
                f"link add v{host} type veth peer name eth0 netns {self.names[host]}",
                f"link set v{host} master br0 up",
            )
            self.ip(host, f"addr add {address}/24 dev eth0", "link set eth0 up")
            where = ["--host", address, "--dashboard-address", f"{address}:0"]
            self.workers[host] = self.start(
                host, BIN / "dask", "worker", SCHEDULER, "--no-nanny", "--nthreads", "1", *where
            )
        wait = f"import distributed; distributed.Client('{SCHEDULER}', timeout=90).wait_for_workers(3, timeout=90)"
        assert self.call(0, sys.executable, "-c", wait).returncode == 0

    def ip(self, host, *commands):
        subprocess.run(["ip", "-n", self.names[host], "-batch", "-"], input="\n".join(commands), text=True, check=True)

    def call(self, host, *command, **more):
        return subprocess.run(
            ["ip", "netns", "exec", self.names[host], *command], capture_output=True, text=True, timeout=150, **more
        )

    def start(self, host, *command, stderr=subprocess.DEVNULL):
        process = subprocess.Popen(
            ["ip", "netns", "exec", self.names[host], *command], stdout=subprocess.DEVNULL, stderr=stderr, text=True
        )
        self.cleanup.callback(process.communicate)
        self.cleanup.callback(process.kill)
        return process

    def drop(self, host, which):
        chain = f"type filter hook input priority 0; meta l4proto udp {which} drop;"
        rules = f"flush ruleset\ntable inet lab {{ chain input {{ {chain} }}; }}\n"
        self.call(host, "nft", "-f", "-", input=rules, check=True)

    def udp_sockets(self):
        return sum(len(self.call(host, "ss", "-uanH").stdout.splitlines()) for host in range(4))

    def long_run(self):
        """A run that has reached all three workers."""
        process = self.start(
            0,
            BIN / "slotweave",
            "run",
            "random:20000",
            "--refine",
            "100",
            "--scheduler",
            SCHEDULER,
            stderr=subprocess.PIPE,
        )
        self.wait_for_sockets(4)
        time.sleep(2)
        return process

    def wait_for_sockets(self, count):
        deadline = time.monotonic() + 40
        while self.udp_sockets() != count:
            assert time.monotonic() < deadline
            time.sleep(0.2)


@pytest.fixture(scope="module")
def lab():
    with ExitStack() as cleanup:
        yield Lab(cleanup)


@pytest.fixture(autouse=True)
def lossy(lab):
    for host in range(4):
        lab.drop(host, "numgen random mod 10 == 0")


@pytest.mark.parametrize("more", [[], ["--protocol", "dband", "--loss", "0.2", "--transport", "udp"]])
def test_ten_percent_real_loss_changes_nothing(lab, more):
    spread = json.loads(lab.call(0, *RUN, *more, "--scheduler", SCHEDULER, "--port", "7000", check=True).stdout)
    alone = json.loads(lab.call(0, *RUN, *more[:4], check=True).stdout)
    assert spread.pop("transport")["resent"] > 0 == alone.pop("transport")["datagrams"]
    assert spread == alone and lab.udp_sockets() == 0


@pytest.mark.parametrize(
    ("which", "said"), [("", "cannot reach shard 1 at 10.77.0.3"), (f"ip saddr != {HUB}", "10.77.0.3")]
)
def test_a_host_that_udp_cannot_reach_is_named(lab, which, said):
    lab.drop(2, which)
    ended = lab.call(0, *RUN, "--scheduler", SCHEDULER)
    assert ended.returncode == 1 and said in ended.stderr and "over UDP" in ended.stderr
    assert lab.udp_sockets() == 0


@pytest.mark.parametrize(("longest", "size"), [(1100, 508), (400, 200)])
def test_a_tunnel_that_drops_large_datagrams_gets_small_ones(lab, longest, size):
    lab.drop(2, f"meta length > {longest}")
    spread = lab.call(0, *RUN, "--scheduler", SCHEDULER, check=True)
    alone = json.loads(lab.call(0, *RUN, check=True).stdout)
    assert json.loads(spread.stdout) | {"transport": None} == alone | {"transport": None}
    assert f"using {size}" in spread.stderr


def test_a_path_that_passes_only_heartbeats_is_named(lab, tmp_path):
    lab.drop(0, "meta length > 150")
    ended = lab.call(0, *RUN, "--scheduler", SCHEDULER, "--timeout", "8", "--trace", tmp_path / "long.trace")
    assert ended.returncode == 1 and "between the coordinator and shard" in ended.stderr and "MTU" in ended.stderr


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_no_shard_outlives_the_coordinator(lab, ending):
    coordinator = lab.long_run()
    coordinator.send_signal(ending)
    lab.wait_for_sockets(0)
    assert coordinator.wait() != 0


def test_a_frozen_worker_is_named(lab):
    coordinator = lab.long_run()
    lab.workers[3].send_signal(signal.SIGSTOP)
    try:
        assert coordinator.wait(30) == 1
    finally:
        lab.workers[3].send_signal(signal.SIGCONT)
    assert "shard 2 at 10.77.0.4" in coordinator.stderr.read()
