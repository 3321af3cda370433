"""slotweave beside other software."""

import sys
import tempfile
from pathlib import Path

from measure import Process, best_of, cheapest, command, interleaved, network, rates, report, report_times, sized

CENTRAL = "import sys, networkx as nx; nx.greedy_color(nx.power(nx.read_edgelist(sys.argv[1]), 2))"

CONTENDERS = {
    # name: (peer to install, rounds, description)
    "queues": (None, 20, "one asyncio.Queue per node"),
    "simpy_stores": ("simpy", 5, "SimPy, a process and a Store per node"),
    "mango": ("mango-agents", 2, "mango-agents"),
    "pydistsim": ("pydistsim", 2, "PyDistSim"),
    "simpy_callbacks": ("simpy", 10, "SimPy, bare callbacks"),
    "plain_loop": (None, 20, "the same agents in a plain loop"),
}


def gossip(peers):
    for name, (peer, rounds, description) in CONTENDERS.items():
        python = f"{peers}-{peer}/bin/python" if peer else sys.executable
        ours, theirs = rates(2 if rounds < 10 else 5, ("slotweave", 20), (name, rounds, python))
        report(f"Gossip, {ours:,.0f} deliveries a second", description, ours / theirs)
    ours, theirs = rates(3, ("slotweave_udp", 20), ("sockets", 5))
    report(f"Gossip over UDP, {ours:,.0f} a second", "one asyncio socket per node", ours / theirs)


def central():
    import networkx as nx

    from slotweave.emulator import run
    from slotweave.topologies import load, to_networkx

    topology = load(network(10_000))
    graph, work = to_networkx(topology), f"SERENA, {len(topology):,} nodes"
    ours, theirs = best_of(sized(3), lambda: run(topology), lambda: nx.greedy_color(nx.power(graph, 2)))
    report(f"{work}, time", "networkx coloring centrally", ours / theirs)
    with tempfile.TemporaryDirectory() as folder:
        nx.write_edgelist(graph, path := Path(folder, "links.txt"), data=False)
        costs = interleaved(3, command("run", path), Process(sys.executable, "-c", CENTRAL, path))
    report_times(f"{work}, whole process", "networkx on the same file", *costs)


def startup():
    costs = cheapest(10, command("--help"), Process(sys.executable, "-c", "import networkx"))
    report_times("slotweave --help", "import networkx", *costs)
