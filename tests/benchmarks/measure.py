"""Timing and reporting for the benchmarks. Every figure is a ratio between two things measured in one run."""

import gc
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SLOTWEAVE = [sys.executable, "-P", "-c", "from slotweave.tools.cli import main; main()"]
ROOT = Path(__file__).parents[2]
SHRINK = int(os.environ.get("SHRINK") or 1)
"""Divides sizes and repeats, to try the benchmarks quickly. The figures then mean nothing."""


class Cost(NamedTuple):
    seconds: float
    peak: int
    """Resident bytes."""


def sized(number, least=1):
    return max(number // SHRINK, least)


def network(nodes):
    return f"random:{sized(nodes, 20)},degree=10"


def seconds(work):
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(repeats, *works):
    """The best time of each. They take turns, so that a busy moment hits all alike."""
    return [min(times) for times in zip(*([seconds(work) for work in works] for _ in range(repeats)), strict=True)]


def process(*command, env=None):
    """The cost of a whole process, which must succeed."""
    with tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, env=env)
        _, status, usage = os.wait4(child.pid, 0)
        elapsed, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if child.returncode:
            errors.seek(0)
            raise SystemExit(f"{command} exited with {child.returncode}:\n{errors.read()[-2000:]}")
    return Cost(elapsed, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def command(*arguments, env=None):
    """A job that runs slotweave with these arguments."""
    return lambda: process(*SLOTWEAVE, *map(str, arguments), env=env)


def cheapest(repeats, *jobs):
    """The cost of each job's fastest try. They take turns."""
    return [min(costs) for costs in zip(*([job() for job in jobs] for _ in range(sized(repeats))), strict=True)]


def rates(repeats, *contenders):
    """The best gossip rate of each (name, rounds, python, environment). They take turns in fresh processes."""

    def rate(name, rounds, python=sys.executable, env=None):
        script = Path(__file__).with_name("gossip.py")
        return float(subprocess.check_output([python, script, name, str(sized(rounds))], env=env))

    return map(max, zip(*([rate(*each) for each in contenders] for _ in range(sized(repeats))), strict=True))


def report(work, beside, figure):
    print(f"{work:<56} {beside:<52} {figure:>8.2f}", flush=True)


def report_times(work, beside, ours, theirs):
    report(f"{work}, {ours.seconds:.2f} s", f"{beside}, {theirs.seconds:.2f} s", ours.seconds / theirs.seconds)
