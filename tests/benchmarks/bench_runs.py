"""Whole commands beside each other, and the largest runs."""

import subprocess
import time
from contextlib import suppress

import psutil
from measure import SLOTWEAVE, cheapest, command, interleaved, network, report, report_times, sized


def scale():
    for protocol in ("serena", "dband"):
        jobs = [command("run", network(nodes), "--protocol", protocol) for nodes in (10_000, 100_000)]
        jobs += [command("run", network(100_000), "--workers", 2)] * (protocol == "serena")
        small, large, *split = cheapest(2, *jobs)
        work = f"{protocol}, {sized(100_000):,} nodes"
        report_times(work, "a tenth of the nodes", large, small)
        report(f"{work}, KB a node", f"(a peak of {large.peak / 1e9:.2f} GB)", large.peak / 1e3 / sized(100_000))
        for cost in split:
            report_times(f"{work}, 2 workers", "one process", cost, large)


def radio():
    for degree in (10, 12):
        ideal = ("run", f"random:{sized(1000, 20)},degree={degree}")
        costs = interleaved(2, command(*ideal, "--mac", "csma"), command(*ideal))
        report_times(f"SERENA, {ideal[1]}, --mac csma", "ideal links", *costs)


def timetables():
    source = network(10_000)
    costs = interleaved(3, command("plan", source, "--method", "convergecast"), command("run", source))
    report_times(f"convergecast, {source}", "SERENA", *costs)


def million():
    side = round(sized(1_000_000) ** 0.5)
    for source, protocol in ((network(10**6), "serena"), (network(10**6), "dband"), (f"grid:{side}x{side}", "vcm")):
        [(seconds, peak)] = cheapest(1, command("run", source, "--protocol", protocol))
        print(f"{protocol} on {source}: valid, {seconds:.0f} s, {peak / 1e9:.1f} GB", flush=True)


def three_million():
    """Memory is the sum over the coordinator and its workers, sampled five times a second."""
    source, start, peak = network(3_000_000), time.perf_counter(), 0
    with subprocess.Popen([*SLOTWEAVE, "run", source, "--workers", "2", "--no-dashboard"]) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                coordinator = psutil.Process(child.pid)
                peak = max(peak, sum(each.memory_info().rss for each in (coordinator, *coordinator.children())))
            time.sleep(0.2)
    if child.returncode:
        raise SystemExit(f"the run exited with {child.returncode}")
    print(f"serena on {source}, 2 workers: valid, {time.perf_counter() - start:.0f} s, {peak / 1e9:.1f} GB in all")
