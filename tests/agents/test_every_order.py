"""Every order in which FIFO links can deliver ends in the reference colors."""

import pytest
from references import matches_reference

from slotweave.tools import check
from slotweave.tools.checking.cases import Case
from slotweave.tools.checking.networks import GRAPHS
from slotweave.tools.checking.orders.covering import Covering
from slotweave.tools.checking.trials import Bench

slow = pytest.mark.slow
CROSSED = Case(5, ((0, 1), (0, 2), (1, 3), (1, 4), (2, 3), (2, 4)), parents=(None, 0, 0, 1, 2))
"""Where d-band, as printed, deadlocks."""


def covered(protocol, nodes, **options):
    """For each size, the cases in which every order was tried."""
    report = check(protocol, nodes=nodes, samples=0, budget=390, expect=matches_reference, **options)
    return [size["every_order"] for size in report.tried["small"]]


@pytest.mark.parametrize("cases", [[1, 2, 18], pytest.param([1, 2, 18, 512], marks=slow)])
def test_dband_on_every_rooted_tree(cases):
    assert covered("dband", len(cases), tree="all", bands=4) == cases


@slow
@pytest.mark.parametrize(
    ("protocol", "case"),
    [("dband", CROSSED), *(("serena", case) for case in GRAPHS.small(4)[:4] if len(case.links) < 4)],
)
def test_larger_networks(protocol, case):
    covering = Covering(Bench(protocol, {}, matches_reference), case, None, 10**5)
    assert all(type(effort) is int for effort in covering.search()) and covering.gap is None


def test_serena():
    assert covered("serena", 3) == [1, 1, 4]


@slow
@pytest.mark.parametrize(("protocol", "options"), [("oserena", {}), ("serena", {"rule": "strategic"})])
def test_the_variants_of_serena(protocol, options):
    assert covered(protocol, 3, **options) == ([1, 2, 12] if options else [1, 1, 4])
