import json
from pathlib import Path

import pytest


def write(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def test_another_tools_table_is_checked_at_two_hops(slotweave):
    Path("slots.csv").write_text("node,slot\n0,0\n1,1\n2,0\n")
    outcome = slotweave("verify", "path:3", "slots.csv")
    assert outcome.status == 1 and "0 and 2 share color 0: 2 hops apart, through 1" in outcome.out
    assert slotweave("verify", "path:3", "slots.csv", "--hops", 1).status == 0


def test_the_rule_is_the_files_own_unless_a_flag_says_otherwise(slotweave):
    slotweave("plan", "grid:7x7", "--method", "dsatur", "--rho", 2, "--output", "a.json")
    slotweave("plan", "grid:7x7", "--hops", 1, "--output", "b.json")
    for arguments, status, parameters in [
        (["a.json"], 0, {"rule": "interference", "rho": 2}),
        (["a.json", "--rule", "interference"], 0, {"rule": "interference", "rho": 2}),
        (["a.json", "--rho", 3], 1, {"rule": "interference", "rho": 3}),
        (["a.json", "--rule", "strict"], 0, {"rule": "strict", "hops": 2}),
        (["a.json", "--beta", 1], 0, {"rule": "sinr", "alpha": 4, "beta": 1, "noise": 0, "power": 1}),
        (["b.json"], 0, {"rule": "strict", "hops": 1}),
        (["b.json", "--hops", 2], 1, {"rule": "strict", "hops": 2}),
    ]:
        outcome = slotweave("verify", "grid:7x7", *arguments, "--json")
        assert (outcome.status, outcome.json["parameters"]) == (status, parameters)


def test_the_tree_is_the_files_own_unless_a_flag_says_otherwise(slotweave):
    network = "random:60,degree=9"
    planned = slotweave(
        "plan", network, "--rule", "pseudo", "--tree", "dfs", "--root", 5, "--output", "a.json", "--json"
    )
    write("bare.json", planned.json["colors"])
    assert slotweave("verify", network, "a.json").status == 0
    assert slotweave("verify", network, "a.json", "--root", 5).status == 0
    assert slotweave("verify", network, "a.json", "--tree", "bfs").status == 1
    assert slotweave("verify", network, "bare.json", "--rule", "pseudo", "--tree", "a.json").status == 0
    assert slotweave("verify", network, "bare.json", "--rule", "pseudo", "--tree", "dfs", "--root", 5).status == 0
    assert "takes the default one" in slotweave("verify", network, "bare.json", "--rule", "pseudo").err


def test_an_absent_node_links_nobody_and_an_undecided_one_fails(slotweave):
    colors = {"0": 0, "2": 0}
    assert slotweave("verify", "path:3", write("a.json", {"colors": colors, "absent": ["1"]})).status == 0
    assert slotweave("verify", "path:3", write("a.json", {"colors": colors, "undecided": ["1"]})).status == 1


def test_another_network_is_pointed_out(slotweave):
    slotweave("plan", "grid:4x4", "--range", 2, "--output", "a.json")
    assert "is it read with another --range" in slotweave("verify", "grid:4x4", "a.json", "--range", "1").err


def test_a_rule_of_another_tool_needs_one_of_ours(slotweave):
    write("a.json", {"rule": "distance-2", "colors": {"0": 0, "1": 1}})
    assert 'a.json: unknown rule "distance-2"' in slotweave("verify", "path:2", "a.json").err
    assert slotweave("verify", "path:2", "a.json", "--rule", "strict").status == 0


@pytest.mark.parametrize(
    ("claims", "flags", "message"),
    [
        ({"hops": "two"}, [], "a.json: hops must be"),
        ({"rule": ["strict"]}, [], "a.json: unknown rule"),
        ({"rule": "interference", "parameters": {"rho": [2]}}, [], "a.json: rho must be"),
        ({"rule": "sinr", "parameters": {"beta": 10**400}}, [], "a.json: beta must be"),
        ({}, ["--root", "0,0"], "--root does not apply to the strict rule"),
        ({}, ["--rule", "strict", "--rho", 2], "--rho does not apply to the strict rule"),
        ({}, ["--noise", "nan"], "--noise must be"),
        ({}, ["--output", "a.json"], "a.json"),
        ({"colors": {"0,0": 0, "9,9": 1}}, [], "9,9"),
    ],
)
def test_bad_input_names_its_cause(slotweave, claims, flags, message):
    outcome = slotweave("verify", "grid:2x1", write("a.json", {"colors": {"0,0": 0, "1,0": 1}} | claims), *flags)
    assert outcome.status == 2 and message in outcome.err


def test_a_files_method_cannot_steer_the_terminal(slotweave):
    outcome = slotweave("verify", "path:1", write("a.json", {"method": "\x1b[2J[red]", "colors": {"0": 0}}))
    assert outcome.out.startswith("\\x1b[2J[red] on path:1")
