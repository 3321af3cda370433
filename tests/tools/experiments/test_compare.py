import csv
import json
from pathlib import Path

import pytest

from slotweave import emulator, planners
from slotweave.emulator.setup.protocols import PROTOCOLS
from slotweave.planners.methods import METHODS
from slotweave.schedules.playback import play


def test_on_a_grid_everything_runs_and_gives_what_it_gives_alone(slotweave):
    outcome = slotweave("compare", "grid:5x5", "--seed", 3, "--root", "2,2", "--refine", 2, "--json")
    assert (outcome.status, list(outcome.json["skipped"])) == (0, ["beacon (strict)"])
    rows = outcome.json["rows"]
    assert {row.get("protocol") or row["method"] for row in rows} == {*PROTOCOLS, *METHODS} - {"beacon"}
    for row in rows:
        options = {name: row[name] for name in ("rule", "hops", "priority", "refine") if name in row}
        if row["rule"] in ("pseudo", "strategic", "tsch") or row["name"] in ("orchid", "irco", "cells"):
            options["root"] = "2,2"
        if "protocol" in row:
            result = emulator.run("grid:5x5", row["protocol"], seed=3, **options)
            assert (row["rounds"], row["messages"], row["bytes"]) == (result.rounds, result.messages, result.bytes)
        else:
            result = planners.plan("grid:5x5", row["method"], seed=3, **options)
            assert "rounds" not in row
        assert (row["slots"], row["over_bound"]) == (result.slots, result.slots - result.lower_bound)
        assert row["max_delay"] == play(result, "gather", root="2,2").max_delay


def test_the_table_has_a_section_for_each_rule(slotweave):
    out = slotweave("compare", "star:5", "--hops", 3, "--only", "dband, drand,dsatur,vcm").out
    sections = [section.splitlines() for section in out.split("\n\n")]
    assert sections[1][0].split() == ["slots", "bound", "gap", "rounds", "messages", "bytes", "delay"]
    assert [section[-2] for section in sections[1:4]] == ["strict, 2 hops", "strict, 3 hops", "pseudo"]
    assert sections[2][-1].split() == ["dsatur", "5", "5", "optimal", "-", "-", "-", "5"]
    assert sections[4][-1] == "vcm (strict) does not apply: vcm needs nodes on a grid, and star:5 has no positions"


def test_a_schedule_that_loses_readings_gets_no_delay(slotweave):
    arguments = ("compare", "star:5", "--hops", 1, "--only", "dsatur")
    assert "max_delay" not in slotweave(*arguments, "--json").json["rows"][0]
    assert "4 lost" in slotweave(*arguments).out


def test_one_that_breaks_is_reported_and_the_rest_go_on(slotweave, monkeypatch):
    monkeypatch.setitem(METHODS, "dsatur", METHODS["dsatur"]._replace(make=lambda task: 1 / 0))
    outcome = slotweave("compare", "ring:6", "--only", "dsatur,dband")
    assert (outcome.status, "FAILED" in outcome.out, "dband" in outcome.out) == (1, True, True)
    assert outcome.err == "dsatur (strict, 2 hops): ZeroDivisionError: division by zero\n"


def test_on_the_radio_each_protocol_gets_the_flags_that_it_takes(slotweave):
    arguments = ("compare", "ring:6", "--mac", "csma", "--discover", 60, "--only", "drand,beacon,dsatur")
    drand, beacon, dsatur = slotweave(*arguments, "--json").json["rows"]
    costs = ["seconds", "frames", "collisions", "millijoules"]
    for row, options in ((drand, {"discover": 60}), (beacon, {})):
        radio = emulator.run("ring:6", row["protocol"], mac="csma", **options).radio
        assert [row[name] for name in costs] == [radio[name] for name in costs]
    assert "seconds" not in dsatur and slotweave(*arguments).out.splitlines()[2].split()[3:7] == costs


def test_what_cannot_know_of_weak_links_runs_only_when_it_is_named(slotweave):
    ratios = {"a,b": 1, "b,c": 1, "c,d": 1, "a,d": 0.3}
    Path("n.csv").write_text("src,dst,pdr\n" + "".join(f"{p},{r}\n{p[::-1]},{r}\n" for p, r in ratios.items()))
    report = slotweave("compare", "n.csv", "--json").json
    assert "audible but not linked" in report["skipped"]["cascade (tsch)"]
    assert [row["exposed"] for row in report["rows"] if row["rule"] == "measured"] == [0]
    assert slotweave("compare", "n.csv", "--only", "cascade", "--json").json["rows"][0]["cells"] == 6


def test_the_table_can_be_saved(slotweave):
    arguments = ("compare", "grid:3x3", "--rho", 2, "--only", "strip,drand")
    report = slotweave(*arguments, "--json", "--output", "t.json").json
    slotweave(*arguments, "--output", "t.csv")
    assert json.loads(Path("t.json").read_text()) == report
    saved = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert [(row["name"], row["rho"], int(row["slots"])) for row in saved] == [
        ("drand", "", report["rows"][0]["slots"]),
        ("strip", "2", planners.plan("grid:3x3", "strip", rho=2).slots),
    ]


def test_labels_stay_text(slotweave):
    Path("[red]n.txt").write_text("\x1b[2J b\n")
    out = slotweave("compare", "[red]n.txt", "--only", "dsatur", "--root", "\x1b[2J").out
    assert out.startswith("[red]n.txt: 2 nodes") and "at \\x1b[2J." in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--only serna", 'Did you mean "serena"?'),
        ("--only vcm", "has no positions"),
        ("--only drand --hops 3", "--hops does not apply to drand"),
        ("--only dsatur --refine 4", "--refine does not apply"),
        ("--only dsatur --mac csma", "--mac does not apply to dsatur"),
        ("--only serena --channels 4", "--channels does not apply to serena"),
        ("--only beacon --mac csma --discover auto", "--discover does not apply"),
        ("--mac cdma", 'Did you mean "csma"?'),
        ("--access 0.2", "--access does not apply"),
        ("--mac csma --delay 1:3", "--delay does not apply"),
        ("--param refin=2", 'Did you mean "refine"?'),
        ("--hops 0", "--hops must be"),
        ("--rho 0", "--rho"),
        ("--rho 2", "--rho does not apply to n.csv"),
        ("--root z", '--root "z" is not in'),
        ("--output t.png", "must end in .csv or .json"),
        ("--output n.csv", "also the input"),
    ],
)
def test_a_flag_that_cannot_apply_is_an_error(slotweave, flags, message):
    Path("n.csv").write_text("a,b\nb,c\nc,d\n")
    outcome = slotweave("compare", "n.csv", *flags.split())
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True)
