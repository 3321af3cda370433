"""Costs that must follow the job, each at two sizes. `python bench_cliffs.py ARGUMENTS` times one run's bound."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import command, interleaved, report, report_times, sized

BOUNDED = [("dband", 1000, 300), ("dband", 10_000, 100), ("serena", 1000, 100), ("serena", 10_000, 10)]


def bound_share(*arguments):
    start = time.perf_counter()
    said = subprocess.run([sys.executable, __file__, *arguments], capture_output=True, text=True, check=True).stdout
    return float(said.split()[-1]), time.perf_counter() - start


def run_with_timed_bound():
    from slotweave.schedules import result
    from slotweave.tools import cli

    bound_of, spent = result.bound_of, []

    def timed(*arguments, **keywords):
        start = time.perf_counter()
        bound = bound_of(*arguments, **keywords)
        spent.append(time.perf_counter() - start)
        return bound

    result.bound_of = timed
    try:
        cli.main()
    finally:
        print(sum(spent) if spent else "the bound was never asked for")


def main():
    for protocol, nodes, degree in BOUNDED:
        source = f"random:{sized(nodes, 20)},degree={sized(degree, 4)}"
        bound, whole = bound_share("run", source, "--protocol", protocol)
        report(f"Lower bound, {protocol}, {source}, {bound:.2f} s", f"the whole command, {whole:.2f} s", bound / whole)
    with tempfile.TemporaryDirectory() as folder:
        (events := Path(folder, "late.toml")).write_text("[[event]]\nround = 100000\nlink-up = [1, 2]\n")
        for nodes, repeats in ((500, 3), (1500, 1)):
            quiet = ("run", f"star:{sized(nodes, 5)}")
            costs = interleaved(repeats, command(*quiet, "--events", events), command(*quiet))
            report_times(f"SERENA, {quiet[1]}, one late event", "no event", *costs)


if __name__ == "__main__":
    run_with_timed_bound()
