"""Timing and reporting for the benchmarks. Every figure is a ratio between two things measured in one run."""

import gc
import os
import subprocess
import sys
import time

SLOTWEAVE = [sys.executable, "-P", "-c", "from slotweave.tools.cli import main; main()"]


def seconds(work):
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(repeats, *works):
    """The best time of each. They take turns, so that a busy moment hits all alike."""
    return [min(times) for times in zip(*([seconds(work) for work in works] for _ in range(repeats)), strict=True)]


def process(*command):
    """The seconds and the peak resident bytes of a whole process, which must succeed."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command} exited with {child.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def report(work, beside, ratio, target):
    """Print one row. `target` reads like ">= 3.5" or "<= 13"; anything else is shown without a verdict."""
    sign, _, rest = str(target).partition(" ")
    verdict = ""
    if sign in (">=", "<="):
        bound = float(rest.split()[0])
        verdict = "met" if (ratio >= bound if sign == ">=" else ratio <= bound) else "MISSED"
    print(f"{work:<44} {beside:<52} {ratio:>8.2f}  {target:<9} {verdict}", flush=True)
