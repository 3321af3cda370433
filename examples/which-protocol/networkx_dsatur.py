"""The mean slots of networkx's DSATUR on the networks of fewer-slots.toml, as an outside reference."""

from statistics import fmean

import networkx as nx

from slotweave.topologies import load, to_networkx

graphs = [to_networkx(load("random:500,degree=12", seed=seed)) for seed in range(10)]
for hops in (2, 3):
    slots = [max(nx.greedy_color(nx.power(graph, hops), "DSATUR").values()) + 1 for graph in graphs]
    print(f"{hops} hops: {fmean(slots):.1f} slots")
