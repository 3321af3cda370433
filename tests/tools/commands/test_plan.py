import json
from pathlib import Path

import pytest

from slotweave.planners.methods import METHODS


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_plan_verifies_and_plays(slotweave, method):
    planned = slotweave("plan", "grid:9x9", "--range", 1.5, "--method", method, "--output", "plan.json", "--json")
    assert (planned.status, planned.json["method"]) == (0, method)
    assert json.loads(Path("plan.json").read_text()) == planned.json
    verified = slotweave("verify", "grid:9x9", "plan.json", "--range", 1.5, "--json")
    same = ("valid", "rule", "hops", "slots", "lower_bound", "timetable" if method == "convergecast" else "colors")
    assert [verified.json[key] for key in same] == [planned.json[key] for key in same]
    played = slotweave("play", "grid:9x9", "plan.json", "--range", 1.5, "--traffic", "gather", "--json")
    assert (played.status, played.json["delivered"]) == (0, 80)


def test_the_summary_says_optimal_only_at_the_lower_bound(slotweave):
    assert "5 (lower bound 5, optimal)" in slotweave("plan", "grid:8x8").out
    assert "optimal" not in slotweave("plan", "grid:8x8", "--method", "first-fit").out


def test_a_file_that_cannot_hold_the_routes_is_pointed_out(slotweave):
    outcome = slotweave("plan", "disk:6", "--method", "orchid", "--output", "slots.csv")
    assert outcome.status == 0 and "colors only" in outcome.err
    assert "highway cycles" in outcome.out and "path" not in outcome.out


def test_bad_input_has_status_2_and_writes_nothing(slotweave):
    Path("links.csv").write_text("a,b\nb,c\n")
    for arguments in (
        ["--method", "strip", "--output", "out.csv"],
        ["--output", "links.csv"],
        ["--output", "no/a.csv"],
    ):
        outcome = slotweave("plan", "links.csv", *arguments)
        assert (outcome.status, outcome.out) == (2, "") and outcome.err.startswith("error: ")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"links.csv": "a,b\nb,c\n"}


def test_keep_reports_what_moved_and_never_overwrites_the_deployed_file(slotweave):
    Path("old.csv").write_text("node,slot\n0,0\n1,1\n2,2\n3,0\n")
    assert "moved    1 node\n" in slotweave("plan", "ring:4", "--keep", "old.csv").out
    assert slotweave("plan", "ring:4", "--keep", "old.csv", "--output", "old.csv").status == 2


def test_a_timetable_is_refused_as_graphml(slotweave):
    outcome = slotweave("plan", "path:3", "--method", "convergecast", "--output", "a.graphml")
    assert outcome.status == 2 and "save a timetable as .json or .csv" in outcome.err
