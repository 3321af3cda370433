"""What the dashboard costs: a run of 100,000 nodes in a large pseudo-terminal, with it and without."""

import sys
from pathlib import Path

from measure import best_of, report, sized

sys.path.append(str(Path(__file__).resolve().parent.parent))

from pseudo_terminal import Terminal

NETWORK = f"random:{sized(100_000)},degree=10"
SIZE = 200, 50


def run(flag):
    with Terminal("run", NETWORK, flag, size=SIZE, emulate=False) as terminal:
        if terminal.wait(seconds=3600) or ("▀".encode() in terminal.raw) != (flag == "--dashboard"):
            raise SystemExit(f"the run with {flag} went wrong:\n{terminal.raw[-2000:].decode(errors='replace')}")


def main(repeats=2):
    watched, plain = best_of(repeats, lambda: run("--dashboard"), lambda: run("--no-dashboard"))
    beside = f"{watched:.1f} s at {SIZE[0]}x{SIZE[1]}, {plain:.1f} s without it"
    report(f"dashboard, {sized(100_000):,} nodes", beside, watched / plain)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
