"""Sweeps on real processes and on a Dask cluster, with runs that die and sweeps that are stopped."""

import csv
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

AGENT = """
import os, pathlib, time
from slotweave.agents import Agent

class ById(Agent):
    def start(self):
        print("chatter")
        if self.params.seed == 1:
            {mishap}
        self.decide(self.id)
"""
DIES = "os.kill(os.getpid(), 9)"
HANGS = "pathlib.Path('pid.new').write_text(str(os.getpid())); os.replace('pid.new', 'pid'); time.sleep(600)"

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def write_sweep(mishap):
    Path("p.py").write_text(AGENT.format(mishap=mishap))
    Path("net.txt").write_text("a b\nb c\n")
    Path("s.toml").write_text('topology = "net.txt"\nprotocol = "p.py:ById"\nseeds = 4')


def statuses():
    rows = csv.DictReader(Path("s.csv").read_text().splitlines())
    return [(row["status"], row["error"]) for row in sorted(rows, key=lambda row: row["seed"])]


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_process_that_dies_takes_only_its_own_run(slotweave):
    write_sweep(DIES)
    outcome = slotweave("sweep", "s.toml", "--workers", 2, "--json")
    assert (outcome.status, outcome.json["statuses"]) == (1, {"valid": 3, "failed": 1})
    assert statuses()[1] == ("failed", "its process was killed by signal 9")


@pytest.mark.parametrize(("sent", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_sweep_leaves_no_process_and_resumes(slotweave, sent, status):
    write_sweep(f"if os.path.exists('hang'): {HANGS}")
    Path("hang").touch()
    start = "import signal, slotweave.tools.cli as c; signal.signal(2, signal.default_int_handler); c.main()"
    command = [sys.executable, "-c", start, "sweep", "s.toml", "--workers", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as sweep:
        try:
            wait_until(Path("pid").exists)
            os.killpg(sweep.pid, getattr(signal, sent))
            # The worker shares this pipe, which therefore ends only when the worker has ended too.
            _, errors = sweep.communicate(timeout=120)
        finally:
            sweep.kill()
    assert (sweep.returncode, "Traceback" in errors, statuses()) == (status, False, [("valid", "")])
    Path("hang").unlink()
    assert slotweave("sweep", "s.toml", "--workers", 1, "--json").json["ran"] == 3
    assert statuses() == [("valid", "")] * 4


def cluster(**options):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "protocol": "tcp://"}
    dashboards = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(threads_per_worker=2, **loopback, **dashboards, **options)


def test_a_cluster_gives_the_rows_of_local_processes(slotweave):
    write_sweep("raise ValueError('no')")
    with cluster(n_workers=1, processes=False) as dask:
        assert slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address).status == 1
    slotweave("sweep", "s.toml", "--output", "local.csv", "--workers", 1)
    assert sorted(Path("s.csv").read_text().splitlines()) == sorted(Path("local.csv").read_text().splitlines())
    assert statuses()[1] == ("failed", "the agent of node a failed at the start (round 0): ValueError: no")


def test_a_cluster_without_workers_is_refused(slotweave):
    write_sweep("pass")
    with cluster(n_workers=0, processes=False) as dask:
        outcome = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address)
    assert (outcome.status, "has no workers" in outcome.err, Path("s.csv").exists()) == (2, True, False)


@pytest.mark.slow
def test_a_dask_worker_that_dies_takes_only_its_own_run(slotweave):
    write_sweep(DIES)
    with cluster(n_workers=1, processes=True, scheduler_kwargs={"allowed_failures": 0}) as dask:
        slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address)
    assert statuses() == [("valid", ""), ("failed", "its worker died"), ("valid", ""), ("valid", "")]


def test_an_agent_that_reads_its_input_gets_no_orders(slotweave):
    write_sweep("assert os.path.samestat(os.fstat(0), os.stat(os.devnull))")
    assert slotweave("sweep", "s.toml", "--workers", 1).status == 0
