"""Ten times the input should cost each reader about ten times the time and the memory."""

import json
import logging
import math
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

from measure import best_of, report

from slotweave.topologies import load
from slotweave.topologies.writing import WRITERS

SMALL = 2_000
"""Nodes, with five links for each."""


def links(network):
    return network.links().tolist()


def places(network):
    return enumerate(network.positions.tolist())


def named_links(network):
    return (f"mote-{a},mote-{b},0.5" for a, b in links(network))


def matrix(network):
    """As many cells as ten for each link, so that the file grows like the others."""
    size = math.isqrt(50 * len(network))
    return (" ".join("01"[(row + column) % 10 == 0] for column in range(size)) for row in range(size))


def gml(network):
    yield "graph ["
    yield from (f"node [ id {node} graphics [ x {x} y {y} ] ]" for node, (x, y) in places(network))
    yield from (f"edge [ source {a} target {b} ]" for a, b in links(network))
    yield "]"


def k7(network):
    yield json.dumps({"node_count": len(network)})
    yield "datetime,src,dst,channel,pdr"
    yield from (f"2020-01-01,{a},{b},11,0.9\n2020-01-01,{b},{a},11,0.9" for a, b in links(network))


def cooja(network):
    yield "<simconf><simulation><radiomedium><transmitting_range>1</transmitting_range></radiomedium>"
    for _, (x, y) in places(network):
        yield f'<mote><interface_config>Position<pos x="{x}" y="{y}"/></interface_config></mote>'
    yield "</simulation></simconf>"


def iotlab(network):
    yield json.dumps({f"m3-{node}": {"x": x, "y": y} for node, (x, y) in places(network)})


def ns2(network):
    return (f"$node_({node}) set X_ {x}\n$node_({node}) set Y_ {y}" for node, (x, y) in places(network))


def tossim(network):
    return (f"gain {a} {b} -70.5\ngain {b} {a} -71.5" for a, b in links(network))


def neighbors(network):
    return (" ".join(map(str, [node, *network.neighbors(node)])) for node in range(len(network)))


def metis(network):
    yield f"{len(network)} {network.link_count}"
    yield from (" ".join(map(str, network.neighbors(node) + 1)) for node in range(len(network)))


def pajek(network):
    yield f"*Vertices {len(network)}\n*Edges"
    yield from (f"{a + 1} {b + 1}" for a, b in links(network))


OTHERS = (named_links, neighbors, matrix, gml, metis, pajek, k7, tossim, cooja, iotlab, ns2)
FILES = {name: writer.write for name, writer in WRITERS.items()} | {
    write.__name__.replace("_", " "): write for write in OTHERS
}


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    logging.getLogger("slotweave").setLevel(logging.ERROR)
    networks = [load(f"random:{nodes},degree=10") for nodes in (SMALL, 10 * SMALL)]
    with tempfile.TemporaryDirectory() as folder:
        for name, write in FILES.items():
            reads = []
            for network in networks:
                path = Path(folder, str(len(network)))
                path.write_text("\n".join(write(network)), encoding="utf-8")
                reads.append(partial(load, path, range=1 if name in ("positions", "iotlab", "ns2") else None))
            for cost, (small, large) in (("time", best_of(3, *reads)), ("memory", map(peak_bytes, reads))):
                report(f"Reading {name}: {cost}", "a tenth of the input", large / small)


if __name__ == "__main__":
    main()
