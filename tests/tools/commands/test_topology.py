from pathlib import Path

import pytest


def test_a_description(slotweave):
    Path("lab.csv").write_text("id,x,y\na,0,0\nb,3,4\n\x1b[2J,9,4\n")
    assert slotweave("topology", "lab.csv", "--range", 5).out.splitlines() == [
        "lab.csv: 3 nodes, 1 link",
        "  components  2 (largest 2, isolated nodes 1)",
        "  degree      0 to 1, mean 0.7",
        r'  labels      "\x1b[2J", "a", "b"',
        "  extent      9 x 4",
        "  range       5",
    ]


def test_json_stays_alone_on_standard_output(slotweave):
    outcome = slotweave("topology", "grid:3x3", "--range", 0.5, "--json")
    assert [outcome.json[key] for key in ("nodes", "links", "components", "max_degree")] == [9, 0, 9, 0]
    assert "--range 1 would connect" in outcome.err


@pytest.mark.parametrize("target", [["n.graphml"], ["n.col"], ["n.csv", "--to", "links"], ["n", "--to", "dot"]])
def test_a_conversion_reads_back(slotweave, target):
    assert slotweave("topology", "grid:3x3", "--output", *target).status == 0
    assert slotweave("topology", target[0], "--json").json["links"] == 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--output", "in.csv"], "also the input"),
        (["--output", "out.png"], "cannot tell the format"),
        (["--output", "no/out.dot"], "does not exist"),
        (["--output", "out", "--to", "gml"], "unknown output format"),
        (["--to", "dot"], "--to does not apply"),
        (["--site", "lyon"], "--site does not apply"),
        (["--format", "dimacs"], "p edge"),
    ],
)
def test_bad_usage(slotweave, arguments, message):
    Path("in.csv").write_text("a,b\n")
    outcome = slotweave("topology", "in.csv", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("in.csv", "a,b\n")]


def test_measured_directions_are_counted(slotweave):
    Path("lab.csv").write_text("src,dst,pdr\na,b,0.9\nb,a,0.8\na,c,0.3\nc,a,0.05\n")
    assert "measured    4 directions, 1 audible with no link" in slotweave("topology", "lab.csv").out
    assert slotweave("topology", "lab.csv", "--interfere-pdr", 0.01, "--json").json["audible_unlinked"] == 2
