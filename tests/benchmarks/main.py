"""`make bench`: every ratio, from one run. `make bench ONLY="gossip scale"` runs some; `ONLY=million` is extra."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import dashboard
import reading
from measure import SLOTWEAVE, best_of, process, report

HERE = Path(__file__).parent
CENTRAL = "import sys, networkx as nx; nx.greedy_color(nx.power(nx.read_edgelist(sys.argv[1]), 2))"

CONTENDERS = {
    # name: (peer to install, rounds, description, target)
    "queues": (None, 20, "one asyncio.Queue per node", ">= 3.5"),
    "simpy_stores": ("simpy", 5, "SimPy, a process and a Store per node", ">= 15"),
    "mango": ("mango-agents", 2, "mango-agents", ">= 15"),
    "pydistsim": ("pydistsim", 2, "PyDistSim", ">= 15"),
    "simpy_callbacks": ("simpy", 10, "SimPy, bare callbacks", ">= 1.5"),
}


def rates(repeats, *contenders):
    """The best rate of each (name, rounds, python). They take turns in fresh processes."""
    commands = [[python, HERE / "gossip.py", name, str(rounds)] for name, rounds, python in contenders]
    turns = [[float(subprocess.check_output(command)) for command in commands] for _ in range(repeats)]
    return map(max, zip(*turns, strict=True))


def gossip(peers):
    here = sys.executable
    for name, (peer, rounds, description, target) in CONTENDERS.items():
        python = f"{peers}-{peer}/bin/python" if peer else here
        ours, theirs = rates(2 if rounds < 10 else 5, ("slotweave", 20, here), (name, rounds, python))
        report(f"Gossip, {ours:,.0f} deliveries a second", description, ours / theirs, target)
    ours, limit = rates(5, ("slotweave", 20, here), ("plain_loop", 20, here))
    report("Gossip, time", "the agents in a plain loop", limit / ours, "<= 3")
    ours, theirs = rates(3, ("slotweave_udp", 20, here), ("sockets", 5, here))
    report(f"Gossip over UDP, {ours:,.0f} a second", "one asyncio socket per node", ours / theirs, ">= 5")


def central(_):
    import networkx as nx

    from slotweave.emulator import run
    from slotweave.topologies import load, to_networkx

    topology = load("random:10000,degree=10")
    graph = to_networkx(topology)
    ours, theirs = best_of(3, lambda: run(topology), lambda: nx.greedy_color(nx.power(graph, 2)))
    report("SERENA, 10,000 nodes, time", "networkx coloring centrally", ours / theirs, "<= 6")
    with tempfile.TemporaryDirectory() as folder:
        nx.write_edgelist(graph, path := Path(folder, "links.txt"), data=False)
        ours, theirs = best_of(
            3, lambda: process(*SLOTWEAVE, "run", path), lambda: process(sys.executable, "-c", CENTRAL, path)
        )
    report("SERENA, 10,000 nodes, whole process", "networkx on the same file, whole process", ours / theirs, "<= 3")


def emulation(nodes, protocol, *more):
    return process(*SLOTWEAVE, "run", f"random:{nodes},degree=10", "--protocol", protocol, *more)


def scale(_):
    for protocol in ("serena", "dband"):
        small, large = (min(emulation(nodes, protocol) for _ in range(2)) for nodes in (10_000, 100_000))
        print(f"{protocol}: {small[0]:.1f} s at 10,000 nodes; {large[0]:.1f} s and {large[1] / 1e9:.2f} GB at 100,000")
        report(f"{protocol}, 100,000 nodes, time", "the same at 10,000", large[0] / small[0], "<= 13")
        report(f"{protocol}, 100,000 nodes, KB a node", "(peak memory of the whole process)", large[1] / 1e8, "<= 7")
        if protocol == "serena":
            split = min(emulation(100_000, protocol, "--workers", "2") for _ in range(2))
            report("serena, 100,000 nodes, speed on 2 workers", "one process", large[0] / split[0], ">= 1.4")


def startup(_):
    ours, theirs = best_of(
        10, lambda: process(*SLOTWEAVE, "--help"), lambda: process(sys.executable, "-c", "import networkx")
    )
    report("slotweave --help, time", "import networkx", ours / theirs, "<= 1")


def million(_):
    for network, protocol in (
        ("random:1000000,degree=10", "serena"),
        ("random:1000000,degree=10", "dband"),
        ("grid:1000x1000", "vcm"),
    ):
        seconds, peak = process(*SLOTWEAVE, "run", network, "--protocol", protocol)
        print(f"{protocol} on {network}: valid, {seconds:.0f} s, {peak / 1e9:.1f} GB", flush=True)


GROUPS = {
    "gossip": gossip,
    "central": central,
    "scale": scale,
    "startup": startup,
    "reading": lambda _: reading.main(),
    "dashboard": lambda _: dashboard.main(),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=".venv", help="each peer is installed in PEERS-NAME")
    parser.add_argument("groups", nargs="*", help=", ".join([*GROUPS, "million"]))
    arguments = parser.parse_args()
    for group in arguments.groups or GROUPS:
        (GROUPS | {"million": million})[group](arguments.peers)
