"""Exposed receptions and the measured rule, against their definitions."""

import itertools

import numpy as np
import pytest
from references import graph_of

from slotweave.planners import plan
from slotweave.schedules import verify
from slotweave.schedules.check import find_conflicts
from slotweave.schedules.result import judge
from slotweave.schedules.rules import Rule
from slotweave.schedules.schedule import Schedule
from slotweave.topologies import load
from slotweave.topologies.trees import build_tree

GRENOBLE = "1841606752114097c36b2253003322a253a53614573b694107"
"""The slots that the first release gave nodes 0 to 49 at --min-pdr 0.8, and called valid."""


@pytest.fixture(params=range(4))
def measured(request, tmp_path):
    """A network with weak and one-way directions, and each direction's ratio."""
    rng, ratios = np.random.default_rng(request.param), {}
    for a, b in itertools.combinations(range(20), 2):
        if b == a + 1 or rng.random() < 0.04:
            ratios[a, b] = ratios[b, a] = 0.9
        elif rng.random() < 0.2:
            ratios[(a, b) if rng.random() < 0.5 else (b, a)] = rng.choice([0.05, 0.1, 0.3])
            ratios = {(a, b): 0, (b, a): 0} | ratios
    (path := tmp_path / "links.csv").write_text(
        "src,dst,pdr\n" + "".join(f"{a},{b},{p}\n" for (a, b), p in ratios.items())
    )
    return load(path, min_pdr=0.8), ratios


def jammers(graph, ratios):
    """Each sender, a neighbor of it, and a third node that is audible there."""
    receptions = itertools.product(graph.to_directed().edges, graph)
    return [(s, r, x) for (s, r), x in receptions if x != s and ratios.get((x, r), 0) >= 0.1]


def test_exposed_receptions_and_conflicts_are_as_defined(measured):
    topology, ratios = measured
    graph, parent, colors = graph_of(topology), build_tree(topology), np.random.default_rng(0).integers(-1, 7, size=20)
    jammed = [(s, r, x) for s, r, x in jammers(graph, ratios) if colors[s] == colors[x] >= 0]
    exposed = {(s, r) for s, r, _ in jammed}
    assert judge(Schedule(topology, colors, Rule())).exposed == len(exposed) > 0
    on_tree = [(s, r) for s, r in exposed if parent[s] == r or parent[r] == s]
    assert judge(Schedule(topology, colors, Rule("pseudo"), parent)).exposed == len(on_tree)
    rivals = [(s, x) for s, _, x in jammed] + [(a, b) for a, b in graph.edges if colors[a] == colors[b] >= 0]
    found = find_conflicts(Schedule(topology, colors, Rule("measured")))
    assert {conflict[:2] for conflict in found} == {tuple(sorted(pair)) for pair in rivals}


def test_a_plan_under_the_measured_rule_exposes_nothing(measured):
    topology, ratios = measured
    result = plan(topology, "dsatur", rule="measured")
    colors = result.schedule.colors
    assert (result.valid, result.exposed) == (True, 0) and verify(topology, result, rule="strict").valid
    assert all(colors[s] != colors[x] for s, _, x in jammers(graph_of(topology), ratios))


def test_a_network_with_no_measures_has_no_count():
    assert "exposed" not in plan("path:3").to_json()


def test_grenoble_has_41_of_258_receptions_exposed(corpus):
    trace, slots = load(corpus / "k7" / "grenoble.k7.gz", min_pdr=0.8), [int(digit, 16) for digit in GRENOBLE]
    result = verify(trace, slots)
    assert (result.valid, result.exposed, 2 * result.links) == (True, 41, 258)
    assert result.summary().caveats == "; 41 receptions exposed"
    assert not verify(trace, slots, rule="measured").valid
