"""What the dashboard costs: a run of 100,000 nodes in a large pseudo-terminal, with it and without."""

import sys
import time
from pathlib import Path

from measure import Process, interleaved, network, report_times, sized

sys.path.append(str(Path(__file__).resolve().parent.parent))

from pseudo_terminal import Terminal

SIZE = 200, 50
PATIENCE_SECONDS = 3600


class InTerminal(Process):
    """The spinner turns by the clock, so taking turns makes the dashboard a little dearer. Memory is not measured."""

    def start(self):
        self.terminal = Terminal("run", network(100_000), *self.arguments, size=SIZE, emulate=False)
        return self.terminal.process

    def wait(self, deadline):
        terminal, [flag] = self.terminal, self.arguments
        while self.child.poll() is None:
            if time.perf_counter() >= deadline:
                assert self.spent < PATIENCE_SECONDS, f"the run with {flag} does not end"
                return None
            terminal.read()
        if terminal.wait() or ("▀".encode() in terminal.raw) != (flag == "--dashboard"):
            raise SystemExit(f"the run with {flag} went wrong:\n{terminal.raw[-2000:].decode(errors='replace')}")
        return 0

    def close(self):
        if self.child:
            with self.terminal:
                self.child = None


def main():
    costs = interleaved(2, InTerminal("--dashboard"), InTerminal("--no-dashboard"))
    report_times(f"Dashboard at {SIZE[0]}x{SIZE[1]}, {sized(100_000):,} nodes", "without it", *costs)
