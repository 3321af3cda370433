import json
from pathlib import Path

import pytest

from slotweave.tools.reproductions import bounds, disk, display, orchid, report, vcm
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


def test_a_cause_excuses_only_the_values_that_it_explains(slotweave, monkeypatch):
    monkeypatch.setattr(vcm, "_TABLE_1", {20: {"line": (15, 33)}})
    outcomes = {}
    for colors in (7, 8, 9):
        monkeypatch.setattr(vcm, "_colors", lambda side, reach, *_, n=colors, **__: n if reach == 1 else 33)
        outcomes[colors] = slotweave("reproduce", "vcm-table1")
    assert [outcome.status for outcome in outcomes.values()] == [1, 0, 1]
    assert "line: the known cause accounts only for 8" in outcomes[9].out


@pytest.mark.parametrize(("draws", "excused"), [([61, 61], True), ([63, 90], True), ([20, 30], False), ([99], False)])
def test_chance_excuses_only_a_near_miss(draws, excused):
    finding = report.one_draw("cycles", 62, draws)
    assert (finding.reproduced, finding.unexplained) == (False, not excused)


def test_a_cause_must_account_for_both_ends_of_a_span():
    cause = report.Cause("round numbers", 0.08, 0.45)
    findings = [report.claim("ratio", "0.1 to 0.3", "...", False, cause, [0.09, most]) for most in (0.41, 0.9)]
    assert [finding.unexplained for finding in findings] == [False, True]


def test_findings_are_saved_before_they_are_printed(slotweave, monkeypatch):
    saved = []
    monkeypatch.setattr(vcm, "_TABLE_2", {2: (5,)})
    monkeypatch.setattr(display, "print_report", lambda *_: saved.append(json.loads(Path("found.json").read_text())))
    slotweave("reproduce", "vcm-table2", "--output", "found.json")
    assert [document["reproduced"] for document in saved] == [1]


def test_the_twice_degree_bound_holds(slotweave):
    assert slotweave("reproduce", "twice-degree", "--json").json["reproduced"] == 3


@pytest.mark.slow
def test_orchid_is_measured_and_plotted(slotweave, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(disk, "NETWORK", "disk:30")
    monkeypatch.setattr(orchid, "_REACH", 2)
    outcome = slotweave("reproduce", "orchid", "--json", "--plots", "figures")
    table = measured(outcome, "orchid-table2")
    # A tenth of the paper's radius takes a tenth of its cycles, and no known cause accounts for that.
    findings = outcome.json["reproductions"]["orchid-table2"]["findings"]
    unexplained = [row["quantity"] for row in findings if row["reproduced"] is False and not row["why"]]
    assert unexplained == ["range 2, highway cycles", "range 2, IRCO cycles"]
    assert (table["range 2, colors"], table["range 2, highway cycles"], outcome.json["unexplained"]) == (25, 6, 2)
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
