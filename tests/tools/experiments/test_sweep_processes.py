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
import os, pathlib, signal, time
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


def write_sweep(mishap, seeds=4):
    Path("p.py").write_text(AGENT.format(mishap=mishap))
    Path("net.txt").write_text("a b\nb c\n")
    Path("s.toml").write_text(f'topology = "net.txt"\nprotocol = "p.py:ById"\nseeds = {seeds}')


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


def cluster(threads_per_worker=2, **options):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "protocol": "tcp://"}
    dashboards = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(threads_per_worker=threads_per_worker, **loopback, **dashboards, **options)


def test_a_cluster_gives_the_rows_of_local_processes(slotweave):
    write_sweep("raise ValueError('no')")
    with cluster(n_workers=1, processes=False) as dask:
        assert slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address).status == 1
    slotweave("sweep", "s.toml", "--output", "local.csv", "--workers", 1)
    assert sorted(Path("s.csv").read_text().splitlines()) == sorted(Path("local.csv").read_text().splitlines())
    assert statuses()[1] == ("failed", "the agent of node a failed at the start (round 0): ValueError: no")


def test_a_cluster_without_workers_is_refused(slotweave, monkeypatch):
    write_sweep("pass")
    pytest.importorskip("distributed")
    monkeypatch.setattr("slotweave.emulator.hosts.crew.WAIT_SECONDS", 0.2)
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


PAUSES = "import distributed; distributed.get_worker().memory_manager.memory_pause_fraction = 1e-9; time.sleep(0.5)"


@pytest.mark.slow
def test_a_sweep_says_so_when_dask_pauses_every_worker(slotweave):
    write_sweep(PAUSES)
    with cluster(n_workers=1, processes=True, threads_per_worker=1) as dask:
        outcome = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address, "--timeout", 3)
        assert outcome.status == 1 and "error: Dask has paused every worker" in outcome.err
        assert "memory; waiting up to 3 s" in outcome.err and statuses() == [("valid", "")] * 2
        again = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address, "--timeout", 1)
        assert again.status == 2 and "short of memory" in again.err


@pytest.mark.slow
@pytest.mark.parametrize("mishap", [PAUSES, "os.kill(os.getpid(), signal.SIGSTOP)"], ids=["paused", "frozen"])
def test_the_runs_of_a_stuck_worker_go_to_the_others(slotweave, monkeypatch, mishap):
    monkeypatch.setattr("slotweave.tools.experiments.cluster.TIMEOUT", 4)
    mark = Path("struck").resolve()
    write_sweep(f"if not os.path.exists('{mark}'): pathlib.Path('{mark}').write_text(str(os.getpid())); {mishap}", 12)
    with (
        pytest.importorskip("dask").config.set({"distributed.scheduler.work-stealing": False}),
        cluster(n_workers=2, processes=True, threads_per_worker=1) as dask,
    ):
        outcome = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address, "--timeout", 4)
        os.kill(int(mark.read_text()), signal.SIGCONT)
    assert statuses() == [("valid", "")] * 12 and "its runs go to the others" in outcome.err


@pytest.mark.slow
def test_an_outcome_on_a_worker_that_freezes_is_made_again(slotweave, monkeypatch):
    from slotweave.tools.experiments import cluster as sweeper

    def freeze_the_holder_once(future):
        if not frozen:
            [holder] = future.client.who_has([future])[future.key]
            frozen.append(future.client.run(os.getpid, workers=[holder])[holder])
            os.kill(frozen[0], signal.SIGSTOP)
        return fetch(future)

    frozen, fetch = [], sweeper._outcome
    monkeypatch.setattr(sweeper, "TIMEOUT", 4)
    monkeypatch.setattr(sweeper, "_outcome", freeze_the_holder_once)
    write_sweep("pass", 8)
    with cluster(n_workers=2, processes=True, threads_per_worker=1) as dask:
        outcome = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address, "--timeout", 4)
        os.kill(frozen[0], signal.SIGCONT)
    assert statuses() == [("valid", "")] * 8 and "its runs go to the others" in outcome.err


@pytest.mark.slow
def test_a_sweep_wakes_a_cluster_that_scales_from_zero(slotweave):
    write_sweep("pass")
    with cluster(n_workers=0, processes=True) as dask:
        dask.adapt(minimum=0, maximum=1, interval="200ms", wait_count=10)
        outcome = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address)
    assert outcome.status == 0 and "has no workers; waiting" in outcome.err


@pytest.mark.slow
def test_a_worker_is_checked_by_each_run_and_its_fault_is_not_recorded(slotweave):
    write_sweep("import slotweave.emulator.hosts.crew as crew; crew.version = lambda _: '0.0.1'")
    with cluster(n_workers=1, processes=True, threads_per_worker=1) as dask:
        outcome = slotweave("sweep", "s.toml", "--scheduler", dask.scheduler_address)
    assert outcome.status == 1 and "has slotweave 0.0.1" in outcome.err and set(statuses()) == {("valid", "")}


@pytest.mark.slow
def test_a_protocols_modules_reach_workers_that_lack_them(slotweave):
    with cluster(n_workers=1, processes=True) as dask:
        Path("code").mkdir()
        Path("code/shifts.py").write_text("SHIFT = 5")
        Path("code/p.py").write_text(AGENT.format(mishap="import shifts; raise ValueError(shifts.SHIFT)"))
        Path("code/s.toml").write_text('topology = "path:3"\nprotocol = "p.py:ById"\nseeds = 2')
        slotweave("sweep", "code/s.toml", "--scheduler", dask.scheduler_address)
    assert statuses()[1][1].endswith("ValueError: 5")
