import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from references import graph_of

from slotweave.planners import plan
from slotweave.planners.conflicts import conflict_graph
from slotweave.planners.strip import safe_height, strips_per_reach
from slotweave.topologies import InputError
from slotweave.topologies.geometry import from_positions


def at(points, radio_range=1):
    return from_positions(list(map(str, range(len(points)))), points, radio_range, "points")


def test_the_height_agrees_with_the_trigonometric_forms():
    for rho in np.linspace(1, 8, 281):
        if rho < 1.817354:
            expected = math.cos((math.acos(rho / 2) + math.acos(1 / (2 * rho))) / 2)
        else:
            near = max(1, rho - 1)
            expected = near * math.sin(math.acos(near / (2 * rho)) - math.asin(1 / rho))
        assert safe_height(rho) == pytest.approx(expected, abs=1e-12)


def test_k_changes_just_above_the_printed_thresholds():
    expected = {1: 4, 1.0001: 5, 1.9: 5, 2.0632: 5, 2.0633: 4, 2.5689: 4, 2.569: 3, 4.2462: 3, 4.2463: 2, 1000: 2}
    assert {rho: strips_per_reach(rho) for rho in expected} == expected


@pytest.mark.parametrize(("rho", "slots"), {1: 15, 1.5: 9, 2: 24, 3: 32}.items())
def test_the_rows_of_a_grid_fall_into_the_same_strips_despite_rounding(rho, slots):
    points = np.mgrid[:20, :20].reshape(2, -1).T
    result = plan(at(points * 0.1 + 12.3, 0.1), "strip", rho=rho)
    assert (result.valid, result.slots) == (True, slots)


@pytest.mark.parametrize("rho", [1, 1.5, 1.9, 2, 2.5, 3, 5])
def test_one_strip_is_colored_optimally(rho):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        x = np.cumsum(rng.choice([0.05, 0.3, 0.9], size=35)).repeat(2) * rho
        y = rng.random(35).repeat(2) * 0.99 * (rho + 1) / strips_per_reach(rho)
        result = plan(at(np.column_stack((x + rng.random(70) / 2, y))), "strip", rho=rho)
        conflicts = graph_of(conflict_graph(result.schedule.topology, result.schedule.rule))
        assert result.valid and result.details["strips"]["count"] == 1
        assert result.slots == max(map(len, nx.find_cliques(conflicts)))


@pytest.mark.parametrize("rho", [1, 1.9, 2.3, 3, 5])
def test_the_ratio_holds_on_sparse_and_dense_networks(rho):
    for degree in (1, 4, 12):
        result = plan(f"random:100,degree={degree}", "strip", rho=rho, seed=degree)
        assert result.valid
        assert degree == 1 or result.slots <= (strips_per_reach(rho) + 1) * result.lower_bound


def test_an_isolated_node_does_not_bridge_two_rivals():
    assert plan(at([(0, 2), (1, 2), (5, 0), (5, 2)]), "strip", rho=5).valid


def test_best_starts_from_strips_where_they_win():
    assert plan("grid:20x20", "best", rho=1.5).details["started_from"] == {"method": "strip", "slots": 9}


def test_heights_are_refused_but_one_shared_height_is_a_plane():
    assert plan(at([(0, 0, 3), (1, 0, 3)]), "strip").slots == 2
    with pytest.raises(InputError, match="in a plane"):
        plan(at([(0, 0, 0), (0, 0, 1)]), "strip")


@pytest.mark.parametrize("method", ["strip", "dsatur"])
def test_a_network_supplies_its_own_rho(method):
    topology = replace(at([(0, 0), (1, 0), (3, 0)]), rho=2)
    own, given = (plan(topology, method, rule="interference", rho=rho) for rho in (None, 1.5))
    assert (own.parameters["rho"], given.parameters["rho"], own.valid) == (2, 1.5, True)


def test_a_cooja_file_supplies_its_rho(corpus):
    result = plan(corpus / "cooja" / "rpl-udp-cooja.csc", "strip")
    assert (result.valid, result.parameters["rho"]) == (True, 2)
