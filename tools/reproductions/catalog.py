"""The table of reproductions."""

from collections.abc import Callable
from typing import NamedTuple

from ...files.errors import unknown
from . import bounds, orchid, vcm
from .report import Report, Sample


class Reproduction(NamedTuple):
    title: str
    measure: Callable[[Sample], Report]
    has_plot: bool = False


REPRODUCTIONS = {
    "vcm-table1": Reproduction("VCM, Table 1: SERENA's colors at 3 hops, by priority", vcm.table_1),
    "vcm-table2": Reproduction("VCM, Table 2: the fewest colors of a periodic coloring", vcm.table_2),
    "vcm-table3": Reproduction("VCM, Table 3: colors of VCM and of SERENA at 3 hops", vcm.table_3),
    "orchid-table2": Reproduction("ORCHID, Table 2: cycles on disk:300", orchid.table_2, has_plot=True),
    "orchid-delay": Reproduction("ORCHID: normalized delay under a random order", orchid.delay, has_plot=True),
    "orchid-energy": Reproduction("ORCHID: energy against IRCO", orchid.energy, has_plot=True),
    "orchid-aggregators": Reproduction("ORCHID: aggregators reached in one cycle", orchid.aggregators, has_plot=True),
    "orchid-cells": Reproduction("ORCHID: VCM++ at alpha 4, beta 10, noise 0.00001", orchid.vector_search),
    "strip": Reproduction("Strip coloring: thresholds and approximation ratio", bounds.strip),
    "twice-degree": Reproduction("Pseudo-scheduling: the twice-degree bound", bounds.twice_degree),
    "dband": Reproduction("Pseudo-scheduling, Theorem 4.3: d-band's slots against its bounds", bounds.dband),
}


def select(name: str | None) -> list[str]:
    """One reproduction, all of one paper (`vcm`, `orchid`), or all."""
    chosen = [key for key in REPRODUCTIONS if name in (None, key, key.partition("-")[0])]
    if not chosen:
        raise unknown("reproduction", name, ["vcm", "orchid", *REPRODUCTIONS])
    return chosen
