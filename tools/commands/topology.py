"""`slotweave topology`: describe a network, or convert it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..terminal.console import print_json, working
from . import flags

if TYPE_CHECKING:
    from ...topologies import Topology

Output = Annotated[
    Path | None,
    flags.option("--output", "FILE", "Save the network: .graphml, .json, .dot, .col, .edgelist or .csv.", flags.OUTPUT),
]
To = Annotated[
    str | None,
    flags.option(
        "--to",
        "NAME",
        "Write graphml, nodelink, dot, dimacs, links or positions, whatever the extension.",
        flags.OUTPUT,
    ),
]


def topology(
    source: flags.Source,
    *,
    network: flags.Network,
    output: Output = None,
    to: To = None,
    json: flags.Json = False,
) -> None:
    """Describe a network, or convert it to another format.

    It reads tables of positions, links or neighbors (.xlsx too), matrices, GraphML, GEXF, GML, DOT, Pajek, node-link
    JSON, NetJSON, meshviewer, DIMACS, METIS, Matrix Market, TSPLIB, GeoJSON, Cooja, TSCH-Sim, TOSSIM, K7, IoT-LAB,
    ns-2 and BonnMotion files, gzipped or not, and tells them apart by content.

    \b
    Examples:
      slotweave topology motes.csv --range 8.5
      slotweave topology trace.k7.gz --min-pdr 0.8 --json
      slotweave topology simulation.csc --output network.graphml
      slotweave topology random:500,degree=10 --output links.csv --to links
    """
    from ...files.errors import InputError
    from ...files.output import check_writable
    from ...topologies.writing import choose_writer, write_topology

    if output is not None:
        check_writable(output, source)
        choose_writer(output, to)
    elif to is not None:
        raise InputError("--to does not apply without --output")
    found = network.load(source)
    if output is not None:
        with working(f"Writing {output}"):
            write_topology(found, output, to)
    facts = _facts(found)
    if json:
        print_json(facts)
    else:
        _print_facts(found, facts)


def _facts(network: "Topology") -> dict[str, Any]:
    import numpy as np

    sizes = np.bincount(network.components)
    return {
        "nodes": len(network),
        "links": network.link_count,
        "components": len(sizes),
        "max_degree": int(network.degrees.max()),
        "min_degree": int(network.degrees.min()),
        "mean_degree": 2 * network.link_count / len(network),
        "largest_component": int(sizes.max()),
        "isolated": int((network.degrees == 0).sum()),
        "dimensions": None if network.positions is None else network.positions.shape[1],
        "range": network.range,
        "rho": network.rho,
        "measured": None if network.measured is None else len(network.measured.ratios),
        "audible_unlinked": None if network.measured is None else len(network.audible()[0]) - len(network.indices),
    }


def _print_facts(network: "Topology", facts: dict[str, Any]) -> None:
    from ...files.text import quoted
    from ..terminal.summary import print_rows, size_of

    split = " (largest {largest_component:,}, isolated nodes {isolated:,})" * (facts["components"] > 1)
    rows = {
        "components": ("{components:,}" + split).format_map(facts),
        "degree": "{min_degree:,} to {max_degree:,}, mean {mean_degree:.1f}".format_map(facts),
        "labels": ", ".join(map(quoted, network.labels[:3])) + ", ..." * (len(network) > 3),
    }
    if network.positions is not None:
        extents = network.positions.max(axis=0) - network.positions.min(axis=0)
        rows["extent"] = " x ".join(f"{extent:g}" for extent in extents)
    if network.range is not None:
        rows["range"] = f"{network.range:g}" + (f", interference at {network.rho:g} times that" if network.rho else "")
    if network.measured is not None:
        rows["measured"] = "{measured:,} directions, {audible_unlinked:,} audible with no link".format_map(facts)
    print_rows(network.name, f": {size_of(network)}", list(rows.items()))
