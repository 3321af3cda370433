"""Timing and reporting for the benchmarks. Every figure is a ratio between two things measured in one run."""

import gc
import os
import select
import signal
import sys
import time
from contextlib import ExitStack, closing
from itertools import cycle
from pathlib import Path
from statistics import fmean
from subprocess import PIPE, STDOUT, Popen, check_output
from typing import NamedTuple

SLOTWEAVE = [sys.executable, "-P", "-c", "from slotweave.tools.cli import main; main()"]
ROOT = Path(__file__).parents[2]
SHRINK = int(os.environ.get("SHRINK") or 1)
"""Divides sizes and repeats, to try the benchmarks quickly. The figures then mean nothing."""
TURN_SECONDS = 0.1


class Cost(NamedTuple):
    seconds: float
    peak: float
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


class Process:
    """A whole process, which must succeed. It runs only while it is given a turn."""

    def __init__(self, *arguments, env=None):
        self.arguments, self.env, self.child = arguments, env, None
        self.costs = []

    def take_turn(self, seconds=None):
        """Start it, or let it go on, until it ends or these seconds are over."""
        began = time.perf_counter()
        if self.child:
            os.kill(self.child.pid, signal.SIGCONT)
        else:
            self.child, self.spent = self.start(), 0.0
        peak = self.wait(seconds and began + seconds)
        self.spent += time.perf_counter() - began
        if peak is None:
            os.kill(self.child.pid, signal.SIGSTOP)
        else:
            self.costs.append(Cost(self.spent, peak))
            self.close()

    def start(self):
        self.said = b""
        return Popen(self.arguments, stdout=PIPE, stderr=STDOUT, env=self.env)

    def wait(self, deadline):
        """Its peak memory, or None if it has not ended by then."""
        output = self.child.stdout.fileno()
        while select.select([output], [], [], deadline and max(0, deadline - time.perf_counter()))[0]:
            if not (more := os.read(output, 1 << 16)):
                return self._collect()
            self.said = (self.said + more)[-2000:]
        return None

    def _collect(self):
        _, status, usage = os.wait4(self.child.pid, 0)
        self.child.returncode = code = os.waitstatus_to_exitcode(status)
        if code:
            raise SystemExit(f"{self.arguments} exited with {code}:\n{self.said.decode(errors='replace')}")
        return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    def close(self):
        if self.child:
            with self.child:
                self.child.kill()
            self.child = None


def command(*arguments, env=None):
    return Process(*SLOTWEAVE, *map(str, arguments), env=env)


def cheapest(repeats, *processes):
    """The cost of each one's fastest try. They take turns, each running to its end."""
    with ExitStack() as stack:
        for process in [stack.enter_context(closing(each)) for each in processes] * sized(repeats):
            process.take_turn()
    return [min(process.costs) for process in processes]


def interleaved(repeats, *processes):
    """The mean cost of each, in turns so short that a drifting machine slows all alike. Not for those with workers.

    The quicker ones start over until the slowest has run `repeats` times.
    """
    with ExitStack() as stack:
        for process in cycle([stack.enter_context(closing(each)) for each in processes]):
            process.take_turn(TURN_SECONDS)
            if all(len(each.costs) >= sized(repeats) for each in processes):
                break
    return [Cost(*map(fmean, zip(*process.costs, strict=True))) for process in processes]


def rates(repeats, *contenders):
    """The best gossip rate of each (name, rounds, python, environment). They take turns in fresh processes."""

    def rate(name, rounds, python=sys.executable, env=None):
        script = Path(__file__).with_name("gossip.py")
        return float(check_output([python, script, name, str(sized(rounds))], env=env))

    return map(max, zip(*([rate(*each) for each in contenders] for _ in range(sized(repeats))), strict=True))


def report(work, beside, figure):
    print(f"{work:<56} {beside:<52} {figure:>8.2f}", flush=True)


def report_times(work, beside, ours, theirs):
    report(f"{work}, {ours.seconds:.2f} s", f"{beside}, {theirs.seconds:.2f} s", ours.seconds / theirs.seconds)
