"""`check` finds each kind of planted fault, shrinks it, and gives a command that shows it again."""

import json
import shlex
from pathlib import Path

import pytest

from slotweave.agents import Agent
from slotweave.tools import check
from slotweave.tools.checking import guards
from slotweave.topologies import InputError, load

PLANTED = Path(__file__).with_name("planted.py")
PAIR, STAR, TRIANGLE = [[0, 1]], [[0, 2], [1, 2]], [[0, 1], [0, 2], [1, 2]]
SMALL = ("--hops", 1, "--samples", 0, "--nodes", 3, "--budget", 300)
slow = pytest.mark.slow


def failed(slotweave, protocol, *flags):
    """The report, once its command has shown the same problem."""
    found = slotweave("check", protocol, *flags, "--json")
    assert found.status == 1 and not found.json["ok"] and found.json["minimal"], found.out + found.err
    again = slotweave(*shlex.split(found.json["repeat"])[1:], "--json")
    assert again.status == 1 and again.json["problem"] == found.json["problem"]
    assert found.json["problem"] == "shared state" or again.json["transcript"] == found.json["transcript"]
    return found.json


@pytest.mark.parametrize(
    ("name", "problem", "links", "words"),
    [
        ("Hasty", "conflict", STAR, "share color"),
        ("Impatient", "conflict", PAIR, "nodes 0 and 1 share color 0"),
        ("OneATurn", "stall", STAR, "node 2 waits for Claim from 0"),
        pytest.param("Multiplying", "chatter", PAIR, "messages multiply", marks=slow),
        ("Counting", "shared state", [], "colors in another"),
        ("RootZero", "conflict", PAIR, "share color 0"),
        pytest.param("Echoing", "chatter", PAIR, "give --until-stable", marks=slow),
    ],
)
def test_a_planted_fault(slotweave, name, problem, links, words):
    report = failed(slotweave, f"{PLANTED}:{name}", *SMALL)
    assert report["problem"] == problem and words in report["detail"]
    assert report["links"] == links or (name == "Hasty" and report["nodes"] == 3 and report["case"]["arrivals"])


@slow
def test_a_handler_that_never_returns(slotweave, monkeypatch):
    monkeypatch.setattr(guards, "LOOP_SECONDS", 0.2)
    monkeypatch.setattr(guards, "_TICK_SECONDS", 0.01)
    report = failed(slotweave, f"{PLANTED}:Looping", *SMALL)
    assert report["links"] == PAIR and report["detail"].endswith("\nEndlessCall: flush does not return")
    assert "guards.py" not in report["detail"]


@slow
def test_a_large_failure_shrinks_to_the_least_network(slotweave):
    report = failed(slotweave, f"{PLANTED}:FewColors", "--hops", 1, "--budget", 300)
    assert (report["problem"], report["nodes"], len(report["links"])) == ("exception", 4, 6)
    assert "IndexError" in report["detail"]


@slow
@pytest.mark.parametrize(("name", "comparison", "nodes"), [("Hashing", "hash seeds", 1), ("Peeking", "workers", 2)])
def test_state_that_only_another_process_shows(slotweave, name, comparison, nodes):
    report = failed(slotweave, f"{PLANTED}:{name}", "--hops", 1, "--budget", 300, "--samples", 1, "--nodes", 4)
    assert (report["problem"], report["case"]["compare"], report["nodes"]) == ("shared state", comparison, nodes)


@slow
def test_an_agent_that_claims_to_repair_gets_events(slotweave):
    flags = ("--hops", 1, "--nodes", 3, "--samples", 30, "--budget", 9)
    assert [verb for _, verb, _ in failed(slotweave, f"{PLANTED}:Unrepaired", *flags)["case"]["events"]] == ["link-up"]


def test_dband_with_two_bands_fails_and_is_saved(slotweave):
    report = failed(slotweave, "dband", "--param", "bands=2", "--samples", 0, "--output", "found")
    assert (report["problem"], report["nodes"], len(report["links"])) == ("conflict", 3, 2)
    assert load("found/network.graphml").links().tolist() == report["links"]
    assert json.loads(Path("found/report.json").read_text()) == report
    assert report["transcript"][-1] in slotweave("replay", "found/run.trace").out


def test_a_pass_says_what_it_covered(slotweave):
    outcome = slotweave("check", f"{PLANTED}:Sound", "--hops", 1, "--nodes", 3, "--samples", 4, "--budget", 9)
    assert outcome.status == 0 and "each connected network of up to 3 nodes (6 cases)" in outcome.out
    assert "4 random networks of up to 3 nodes" in outcome.out and "no proof" in outcome.out


def test_lockstep_is_a_promise_that_is_kept():
    report = check(f"{PLANTED}:Impatient", hops=1, delay="1:1", nodes=3, samples=5, budget=9)
    assert [size["every_order"] for size in report.tried["small"]] == [1, 1, 4]
    assert report.tried["random"]["delayed"] == 0


def test_what_limits_the_search_is_said():
    report = check(f"{PLANTED}:Clocked", nodes=2, samples=0)
    assert 'known("round")' in report.limits[0] and report.limits[1].endswith("columns: weight")
    assert not any(size["every_order"] for size in report.tried["small"])
    report = check(f"{PLANTED}:Impatient", hops=1, delay="1:2", nodes=2, samples=0)
    assert "timers or --delay rule out" in report.limits[0] and report.tried["small"][1]["every_order"] == 0


@slow
def test_faults_that_are_asked_for_are_injected(slotweave):
    assert failed(slotweave, f"{PLANTED}:Sound", *SMALL, "--loss", 0.5, "--raw")["problem"] == "stall"
    assert check(f"{PLANTED}:Sound", hops=1, loss=0.5, nodes=2, samples=2, budget=9).ok


def test_from_pytest_it_is_one_call():
    class Zero(Agent):
        def start(self):
            self.decide(0)

    with pytest.raises(AssertionError, match=r"(?s)share color 0.*check\(Zero, hops=1, case=") as caught:
        check(Zero, hops=1, samples=0)
    report = caught.value.report
    assert (report.ok, report.problem, report.nodes, report.links) == (False, "conflict", 2, PAIR)
    with pytest.raises(AssertionError, match="share color 0"):
        eval(report.repeat)
    with pytest.raises(InputError, match="budget= must be"):
        check(Zero, budget=0)


@slow
def test_an_expectation_of_ones_own(slotweave):
    Path("wish.py").write_text("def two_slots(result):\n    return result.slots <= 2\n")
    report = failed(slotweave, f"{PLANTED}:Sound", *SMALL, "--expect", "wish.py:two_slots")
    assert (report["problem"], report["links"]) == ("expectation", TRIANGLE)
    with pytest.raises(AssertionError, match="<lambda> raises KeyError: 'nobody'"):
        check("serena", samples=0, expect=lambda result: result.colors["nobody"])


@slow
@pytest.mark.parametrize(
    ("protocol", "options"),
    [
        ("serena", {"refine": 1}),
        ("vcm", {}),
        ("drand", {}),
        ("cascade", {"channels": 2}),
        ("dband", {"tree": "flood", "loss": 0.2}),
        ("dband", {"mac": "csma"}),
        (f"{PLANTED.parents[3]}/examples/stabilizing.py:Stabilizing", {"until_stable": 5}),
    ],
)
def test_protocols_with_needs_pass(protocol, options):
    assert check(protocol, budget=9, nodes=3, samples=4, **options).tried["small"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("nothing", 'unknown protocol "nothing"'),
        ("dband --hops 3", "--hops does not apply to dband"),
        ("dband --param band=2", "The parameters of dband"),
        ("serena --tree all", "--tree does not apply"),
        ("dband --tree tree.json", 'unknown --tree "tree.json"'),
        ("serena --budget 1e-9", "was over before any case had run"),
        ("serena --nodes 0", "--nodes must be a whole number"),
        ("serena --output file", "it is not a folder"),
        ("serena --output no/such", "the folder no does not exist"),
        ("serena --expect file:absent", 'file has no function "absent"'),
        ("serena --events file", "the networks of a check"),
        ("serena --case {", "--case is not as a failed check prints it"),
        ('serena --case {"nodes":2,"links":[[0,2]]}', "2 is not a whole number from 0 to 1"),
        ('serena --case {"nodes":2} --budget 5', "--budget does not apply to --case"),
    ],
)
def test_bad_input(slotweave, arguments, cause):
    Path("file").write_text('event = [{round = 1, crash = "a"}]' if "--events" in arguments else "")
    outcome = slotweave("check", *arguments.split())
    assert outcome.status == 2 and cause in outcome.err
