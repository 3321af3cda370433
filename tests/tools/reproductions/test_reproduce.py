import json
from pathlib import Path

import pytest

from slotweave.tools.reproductions import bounds, disk, orchid, report, vcm
from slotweave.tools.reproductions.catalog import REPRODUCTIONS


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr(report, "QUICK", report.Sample(ranges=(2,), orders=2, networks=1))


def measured(outcome, name):
    return {row["quantity"]: row["measured"] for row in outcome.json["reproductions"][name]["findings"]}


def test_the_strip_thresholds_are_computed(slotweave, monkeypatch):
    monkeypatch.setattr(bounds, "_RATIOS", {1: 5})
    outcome = slotweave("reproduce", "strip", "--json", "--output", "strip.json")
    assert (outcome.status, outcome.json["reproduced"], outcome.json["explained"]) == (0, 5, 0)
    assert measured(outcome, "strip")["rho from which k = 3"] == 2.5689
    assert json.loads(Path("strip.json").read_text()) == outcome.json


def test_both_bounds_of_dband_fail_and_the_cause_is_given(slotweave):
    outcome = slotweave("reproduce", "dband")
    rows = [line for line in outcome.out.splitlines() if "fork" in line or "16 nodes" in line]
    assert outcome.status == 0 and ["not reproduced" in row for row in rows] == [True, True]
    assert "reverse reports" in outcome.out


def test_a_difference_with_no_known_cause_has_status_1(slotweave, monkeypatch):
    monkeypatch.setattr(vcm, "_TABLE_2", {2: (5, 10)})
    outcome = slotweave("reproduce", "vcm-table2")
    assert outcome.status == 1 and "NOT REPRODUCED" in outcome.out


def test_the_twice_degree_bound_holds(slotweave):
    assert slotweave("reproduce", "twice-degree", "--json").json["reproduced"] == 3


@pytest.mark.slow
def test_orchid_is_measured_and_plotted(slotweave, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(disk, "NETWORK", "disk:30")
    monkeypatch.setattr(orchid, "_REACH", 2)
    outcome = slotweave("reproduce", "orchid", "--json", "--plots", "figures")
    table = measured(outcome, "orchid-table2")
    # A tenth of the paper's radius takes a tenth of its highway cycles, which is a difference with no known cause.
    assert (table["range 2, colors"], table["range 2, highway cycles"], outcome.json["unexplained"]) == (25, 6, 1)
    assert measured(outcome, "orchid-aggregators")["range 4.5"] == 415.8
    pictures = {path.stem for path in Path("figures").iterdir() if path.read_bytes().startswith(b"\x89PNG")}
    assert pictures == {name for name, reproduction in REPRODUCTIONS.items() if reproduction.has_plot}


def test_a_name_selects_a_paper(slotweave):
    assert list(slotweave("reproduce", "vcm", "--list", "--json").json) == ["vcm-table1", "vcm-table2", "vcm-table3"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["strips"], 'Did you mean "strip"'),
        (["strip", "--plots", "figures"], "no plot"),
        (["--output", "findings.txt"], "saved as .json"),
        (["--output", "no/findings.json"], "does not exist"),
        (["--list", "--full"], "do not apply"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(slotweave, arguments, message):
    outcome = slotweave("reproduce", *arguments)
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err
    assert list(Path().iterdir()) == []
