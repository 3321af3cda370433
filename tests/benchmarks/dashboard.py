"""What the dashboard costs: a run of 100,000 nodes in a large pseudo-terminal, with it and without."""

import os
import signal
import sys
import time
from pathlib import Path

from measure import Cost, interleaved, network, report_times, sized

sys.path.append(str(Path(__file__).resolve().parent.parent))

from pseudo_terminal import Terminal

SIZE = 200, 50


class InTerminal:
    """Like `measure.Process`. The spinner turns by the clock, so taking turns makes the dashboard a little dearer."""

    def __init__(self, flag):
        self.flag, self.terminal, self.costs = flag, None, []

    def take_turn(self, seconds):
        start = time.perf_counter()
        if self.terminal:
            os.kill(self.terminal.process.pid, signal.SIGCONT)
        else:
            self.terminal, self.spent = Terminal("run", network(100_000), self.flag, size=SIZE, emulate=False), 0.0
        process, raw = self.terminal.process, self.terminal.raw
        while process.poll() is None and time.perf_counter() < start + seconds:
            self.terminal.read()
        process.send_signal(signal.SIGSTOP)
        self.spent += time.perf_counter() - start
        if process.returncode is not None:
            if self.terminal.wait() or ("▀".encode() in raw) != (self.flag == "--dashboard"):
                raise SystemExit(f"the run with {self.flag} went wrong:\n{raw[-2000:].decode(errors='replace')}")
            self.costs.append(Cost(self.spent, 0))
            self.close()

    def close(self):
        if self.terminal:
            with self.terminal:
                self.terminal = None


def main():
    costs = interleaved(2, InTerminal("--dashboard"), InTerminal("--no-dashboard"))
    report_times(f"Dashboard at {SIZE[0]}x{SIZE[1]}, {sized(100_000):,} nodes", "without it", *costs)
