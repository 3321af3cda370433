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


def test_a_result_remembers_how_its_network_was_read_and_passes_that_on(slotweave):
    Path("links.csv").write_text("src,dst,pdr\na,b,0.9\nb,a,0.9\nb,c,0.6\nc,b,0.6\n")
    for network, flags, other in [
        ("random:60", ["--seed", 3], ["--seed", 0]),
        ("links.csv", ["--min-pdr", 0.8], ["--min-pdr", 0.5]),
    ]:
        slotweave("plan", network, *flags, "--method", "first-fit", "--output", "a.json")
        first, second = (
            slotweave("verify", network, "a.json", "--output", "b.json"),
            slotweave("verify", network, "b.json"),
        )
        assert [(each.status, each.err) for each in (first, second)] == [(0, "")] * 2
        assert slotweave("verify", network, "b.json", *other).status == 1


def test_a_file_of_the_first_release_gives_its_seed_and_range(slotweave):
    document = slotweave("plan", "random:60", "--seed", 3, "--range", 0.7, "--method", "first-fit", "--json").json
    del document["reading"]
    outcome = slotweave("verify", "random:60", write("a.json", document), "--json")
    assert (outcome.status, outcome.json["links"], outcome.json["seed"]) == (0, document["links"], 3)


@pytest.mark.parametrize("converted", ["net.graphml", "net.edgelist"])
def test_a_remembered_range_does_not_get_in_the_way_of_a_converted_network(slotweave, converted):
    Path("motes.csv").write_text("id,x,y\n1,0,0\n2,1,0\n3,2,0\n")
    slotweave("plan", "motes.csv", "--range", 1.5, "--format", "positions", "--output", "a.json")
    assert slotweave("topology", "motes.csv", "--range", 1.5, "--output", converted).status == 0
    assert slotweave("verify", converted, "a.json").status == 0


def test_a_saved_tree_whose_link_is_gone_has_orphans(slotweave):
    slotweave("plan", "path:4", "--rule", "pseudo", "--output", "a.json")
    Path("now.csv").write_text("source,target\n0,1\n2,3\n")
    outcome = slotweave("verify", "now.csv", "a.json")
    assert outcome.status == 1 and "INVALID: 1 orphan" in outcome.out and "2 (no link to the parent)" in outcome.out


@pytest.mark.parametrize(
    "text",
    ["node,slot,channel\n0,0,11\n1,1,12\n", '[{"node": 0, "slot": 0, "channel": 1}, {"node": 1, "slot": 1}]'],
)
def test_a_channel_column_is_never_passed_over_in_silence(slotweave, text):
    Path("slots").write_text(text)
    assert '"channel" is not used' in slotweave("verify", "path:2", "slots").err


def test_a_strategic_schedule_as_csv_warns_of_its_direction(slotweave):
    write("a.json", {"rule": "strategic", "colors": {"0": 0, "1": 1}, "parent": {"1": "0"}})
    assert "played downward" in slotweave("verify", "path:2", "a.json", "--output", "a.csv").err
    assert not slotweave("verify", "path:2", "a.json", "--output", "b.json").err
