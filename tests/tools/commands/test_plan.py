import json
import re
import shlex
from pathlib import Path

import pytest

from slotweave.planners.methods import METHODS


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_plan_verifies_and_plays(slotweave, method):
    planned = slotweave("plan", "grid:9x9", "--range", 1.5, "--method", method, "--output", "plan.json", "--json")
    assert (planned.status, planned.json["method"]) == (0, method)
    assert json.loads(Path("plan.json").read_text()) == planned.json
    verified = slotweave("verify", "grid:9x9", "plan.json", "--range", 1.5, "--json")
    same = ("valid", "rule", "hops", "slots", "lower_bound", "colors")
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


@pytest.mark.slow
def test_the_examples_of_the_manual_run(slotweave):
    manual = (Path(__file__).parents[3] / "docs" / "planners.md").read_text(encoding="utf-8")
    commands = re.findall(r"^slotweave (.+)$", manual, re.MULTILINE)
    assert {slotweave(*shlex.split(command)).status for command in commands} == {0}
    exec(re.search(r"```python\n(.+?)```", manual, re.DOTALL)[1], {})
