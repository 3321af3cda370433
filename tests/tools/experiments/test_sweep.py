"""What a sweep runs, records and reports."""

import csv
import math
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

from slotweave import emulator, planners
from slotweave.schedules.playback import play
from slotweave.tools.experiments import chart, means
from slotweave.tools.experiments.results import ResultsFile
from slotweave.tools.experiments.sweep_files import read_sweep

EXAMPLES = Path(__file__).parents[3] / "examples"
FORMAT_1 = Path(__file__).with_name("sweeps") / "format-1"
FORMAT_2 = FORMAT_1.with_name("format-2")

SMALL = 'topology = "ring:{n}"\nn = [5, 6]\nseeds = 2\n'


def rows(path="s.csv"):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_each_row_is_what_the_run_or_plan_gives_alone(sweep):
    text = """
        topology = "random:30,degree={degree}"
        degree = [4, 6.5]
        seeds = [3, 8]
        [[run]]
        loss = [0.2]
        hops = [1, 3]
        [[run]]
        method = "dsatur"
    """
    outcome = sweep(text, "--json")
    assert (outcome.status, outcome.json["runs"], outcome.json["statuses"]) == (0, 12, {"valid": 12})
    assert len({(row["method"], row["hops"], row["degree"], row["seed"]) for row in rows()}) == 12
    for row in rows():
        assert row["topology"] == f"random:30,degree={row['degree']}"
        options = {"seed": int(row["seed"]), "hops": int(row["hops"])}
        if row["method"]:
            assert (row["slots"], row["rounds"]) == (str(planners.plan(row["topology"], "dsatur", **options).slots), "")
        else:
            result = emulator.run(row["topology"], loss=0.2, **options)
            for name in ("slots", "lower_bound", "rounds", "messages", "bytes", "max_message_bytes"):
                assert int(row[name]) == getattr(result, name)


def test_gathering_goes_to_the_root_whether_or_not_the_schedule_has_one(sweep):
    text = 'topology = "grid:4x4"\ngather = true\nroot = "2,1"\n[[run]]\nhops = [2, 1]\n[[run]]\nprotocol = "dband"'
    assert sweep(text).status == 0
    strict, lossy, banded = rows()
    assert int(strict["max_delay"]) == play(emulator.run("grid:4x4"), "gather", root="2,1").max_delay
    assert int(banded["max_delay"]) == play(emulator.run("grid:4x4", "dband", root="2,1"), "gather").max_delay
    assert (lossy["max_delay"], int(lossy["lost"]) > 0) == ("", True)


def test_a_repair_is_measured_with_events_for_each_seed(sweep):
    for seed in (0, 1):
        Path(f"e{seed}.toml").write_text(f"[[event]]\nround = 90\nlink-up = [0, {3 + seed}]")
    assert sweep('topology = "path:9"\npriority = "id"\nevents = "e{seed}.toml"\nseeds = 2').status == 0
    for seed, row in enumerate(rows()):
        details = emulator.run("path:9", priority="id", events=f"e{seed}.toml", seed=seed).details
        assert [int(row[name]) for name in ("recolored", "recovery_rounds")] == [
            details["recolored"],
            details["recovery_rounds"],
        ]
        assert details["recolored"] > 0


def test_the_radio_and_timetables_have_their_settings_and_measures(sweep):
    text = """
        topology = "ring:6"
        [[run]]
        [[run]]
        mac = "aloha"
        discover = 80
        [[run]]
        protocol = "cascade"
        channels = [1, 4]
        demand = 2
    """
    assert sweep(text).status == 0
    ideal, radio, *timetables = rows()
    assert (ideal["frames"], ideal["format"], radio["format"]) == ("", "1", "2")
    alone = emulator.run("ring:6", mac="aloha", discover=80).radio
    for name in ("seconds", "frames", "collisions", "millijoules", "discovery_ticks", "links_missed"):
        assert float(radio[name]) == alone[name]
    for row in timetables:
        result = emulator.run("ring:6", "cascade", channels=int(row["channels"]), demand=2)
        assert (int(row["slots"]), int(row["cells"])) == (result.slots, len(result.timetable))


def test_a_kept_schedule_is_an_input(sweep, slotweave):
    slotweave("plan", "path:6", "--output", "old.json")
    text = 'topology = "ring:6"\nmethod = "best"\nhops = 2\nkeep = "old.json"'
    assert sweep(text, "--json").json["points"][0]["moved"]["mean"] == planners.plan("ring:6", keep="old.json").moved
    slotweave("plan", "path:5", "--output", "old.json")
    assert "old.json has changed" in sweep(text).err


def test_a_protocol_that_never_stops_is_valid_once_stable(sweep):
    protocol = re.search(r"stabilizing.py:\w+", (EXAMPLES / "stabilizing.py").read_text())[0]
    assert sweep(f'topology = "ring:5"\nprotocol = "{EXAMPLES / protocol}"\nuntil_stable = 20').status == 0
    assert int(rows()[0]["rounds"]) == emulator.run("ring:5", str(EXAMPLES / protocol), until_stable=20).rounds


def test_the_interval_is_students():
    assert means.estimate([2, 4, 9]) == pytest.approx((5, 4.302653 * math.sqrt(13 / 3)))
    assert means.estimate([7]) == (7, None)


def test_means_leave_out_runs_that_are_not_valid(sweep, slotweave):
    outcome = sweep('topology = "ring:8"\nmax-rounds = [1, 99]\nseeds = 2', "--json")
    stopped, finished = outcome.json["points"]
    assert (outcome.status, stopped["statuses"], "slots" in stopped) == (1, {"max-rounds": 2}, False)
    assert finished["rounds"]["mean"] == sum(emulator.run("ring:8", seed=seed).rounds for seed in (0, 1)) / 2
    command = shlex.split(outcome.err.splitlines()[0].removeprefix("max-rounds: "))
    assert slotweave(*command[1:], "--json").json["stopped"] == "max-rounds"


def test_the_table_keeps_rules_apart(sweep):
    lines = sweep('topology = "star:5"\nprotocol = ["serena", "dband", "drand"]\nmeasures = "slots"').out.splitlines()
    assert [" ".join(line.split()) for line in lines[1:7]] == [
        *("strict, 2 hops", "serena 1/1 5", "drand 1/1 5", ""),
        *("pseudo", f"dband 1/1 {emulator.run('star:5', 'dband').slots}"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("topology = ", "is not TOML"),
        ("seeds = 2", "every run needs a topology"),
        (SMALL + "los = 0.1", 'Did you mean "loss"?'),
        (SMALL + "loss = [0.1, 2]", "--loss must be a probability"),
        (SMALL + 'loss = "0.1"', "loss takes a number"),
        (SMALL + "hops = [[2]]", "hops takes a whole number"),
        (SMALL + "hops = true", "hops takes a whole number"),
        (SMALL + "hops = []", "hops has no values"),
        (SMALL + "seed = 3", "write seeds = 10"),
        (SMALL + "workers = 2", "give --workers to the command"),
        (SMALL + "max-rounds = 5\nmax_rounds = 6", "the same key"),
        (SMALL + 'protocol = ["serena", "dband"]\nrefine = 2', "--refine does not apply to dband"),
        (SMALL + 'protocol = "serena"\nmethod = "best"', "a protocol or a method, not both"),
        (SMALL + 'method = "dsatr"', 'Did you mean "dsatur"?'),
        (SMALL + 'method = "twice-degree"\nhops = 3', "--hops does not apply"),
        (SMALL + 'loss = 0.1\n[[run]]\n[[run]]\nmethod = "best"', "[[run]] 2: --loss does not apply to the planner"),
        (SMALL + "rho = 2", "--rho does not apply to the protocol"),
        (SMALL + "root = 1", "--root does not apply"),
        (SMALL + "root = 5\ngather = true", '--root "5" is not in ring:5'),
        (SMALL + 'events = "none.toml"', "cannot read none.toml"),
        (SMALL + '[run]\nprotocol = "drand"', "two brackets"),
        (SMALL + '[[run]]\nmeasures = "slots"', "belongs above"),
        (SMALL + 'measures = ["slot"]', 'Did you mean "slots"?'),
        (SMALL + 'measures = "max_delay"', "needs gather = true"),
        (SMALL + 'against = "loss"', "against names a key that every run sets"),
        (SMALL + 'site = "\\u001b[2J"', 'site is "\\x1b[2J"'),
        ('topology = "ring:{n}"', "{n} has no values"),
        ('topology = "ring:{nodes}"\nnodes = 5', "the name {nodes} is taken"),
        ('topology = "ring:5"\nseeds = 0', "seeds is a count"),
        ('topology = "ring:5"\nseeds = [-1]', "--seed must be"),
        ('topology = "ring:5"\nseeds = 100000\nhops = [1, 2]', "200,000 runs are over the limit"),
        ('topology = ["ring:5", "rign:6"]', 'Did you mean "ring"?'),
        ('topology = "-"', "standard input"),
    ],
)
def test_a_mistake_is_reported_before_anything_runs(sweep, text, message):
    outcome = sweep(text)
    assert (outcome.status, outcome.out, Path("s.csv").exists()) == (2, "", False)
    assert outcome.err.startswith("error: s.toml") and message in outcome.err


@pytest.mark.parametrize(
    "flags",
    [
        "--workers 0",
        "--workers 2 --scheduler tcp://127.0.0.1:1",
        "--scheduler 127.0.0.1:no:port",
        "--check --workers 2",
        "--output s.toml",
        "--output none/s.csv",
        "--size column",
        "--plot s.png --size wide",
        "--timeout 5",
        "--plot s.bmp",
        "--plot none/s.png",
    ],
)
def test_a_bad_flag_is_reported_before_anything_runs(sweep, flags):
    assert (sweep(SMALL, *flags.split()).status, [path.name for path in Path().iterdir()]) == (2, ["s.toml"])


def test_check_counts_what_is_left_and_writes_nothing(sweep):
    assert (sweep(SMALL, "--check", "--json").json["left"], Path("s.csv").exists()) == (4, False)
    sweep(SMALL)
    assert sweep(SMALL + "hops = [2, 3]", "--check").out == "4 of 8 runs are left for s.csv\n"


def test_a_run_that_is_named_twice_runs_once(sweep):
    text = 'topology = "ring:5"\nseeds = [1, 1]\n[[run]]\n[[run]]\nhops = 2\nloss = 0\nrefine = 0\npriority = "degree"'
    assert (sweep(text).status, len(rows())) == (0, 1)


def test_files_are_found_beside_the_sweep_file(sweep, slotweave):
    Path("in").mkdir()
    Path("in/net.txt").write_text("a b\nb c\n")
    Path("in/rank.py").write_text((EXAMPLES / "by_rank.py").read_text())
    Path("in/s.toml").write_text('topology = "net.txt"\nprotocol = "rank.py:ByRank"\nhops = 1', encoding="utf-16")
    assert slotweave("sweep", "in/s.toml").status == 0
    assert [(row["topology"], row["slots"]) for row in rows()] == [("net.txt", "2")]


def test_a_cut_anywhere_in_a_row_neither_loses_nor_repeats_one(sweep):
    Path("é,a.txt").write_text("a b\n")
    text = 'topology = "é,a.txt"\nseeds = 2'
    sweep(text)
    whole = Path("s.csv").read_bytes()
    for cut in [0, whole.index(b"\n"), *range(whole.rindex(b"\n", 0, -1), len(whole))]:
        Path("s.csv").write_bytes(whole[:cut])
        assert (sweep(text).status, Path("s.csv").read_bytes().rstrip()) == (0, whole.rstrip())


def test_a_grown_sweep_runs_only_what_is_new(sweep):
    sweep(SMALL)
    before = rows()
    grown = 'loss = [0, 0.1]\nhops = 2\nseeds = 3\nn = [7, 6, 5]\ntopology = "ring:{n}"'
    assert [sweep(grown, "--json").json["ran"] for _ in range(2)] == [14, 0]
    assert [{name: row[name] for name in before[0]} for row in rows()[:4]] == before
    assert len({(row["n"], row["seed"], float(row["loss"] or 0)) for row in rows()}) == len(rows()) == 18


def test_a_shrunken_sweep_keeps_the_other_rows(sweep):
    sweep(SMALL)
    outcome = sweep('topology = "ring:5"\nseeds = [1, 4]', "--json")
    assert (outcome.json["runs"], outcome.json["ran"], len(rows())) == (2, 1, 5)
    assert outcome.err.count("keeps 3 rows") == 1


def test_results_survive_a_spreadsheet_and_a_column_of_notes(sweep):
    text = SMALL + "gather = true\n"
    sweep(text)
    lines = Path("s.csv").read_text().replace("true", "TRUE").splitlines()
    Path("s.csv").write_text("\ufeff" + "\r\n".join(f"{line},{'odd' if n else 'note'}" for n, line in enumerate(lines)))
    assert sweep(text.replace("seeds = 2", "seeds = 3"), "--json").json["ran"] == 2
    assert [row["note"] for row in rows()] == ["odd"] * 4 + [""] * 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda _: b"node,slot\na,1\n", "is not a sweep's results"),
        (lambda _: b"one line with no end", "is not a sweep's results"),
        (lambda _: b"\x89PNG\r\n\x1a\n", "is not a sweep's results"),
        (lambda data: data.replace(b",", b";"), "is not a sweep's results"),
        (lambda data: data.replace(b"ring:", b"path:"), "another sweep"),
        (lambda data: data.replace(b",1\n", b",3\n"), "format 3, from a newer slotweave"),
        (lambda data: data.replace(b",1\n", b"\n", 1), "line 2 is not a whole row"),
        (lambda data: data.replace(b"valid,5,", b"valid,nan,", 1), 'line 2: nodes cannot be "nan"'),
    ],
)
def test_a_file_that_is_something_else_is_left_alone(sweep, spoil, message):
    sweep(SMALL)
    Path("s.csv").write_bytes(data := spoil(Path("s.csv").read_bytes()))
    outcome = sweep(SMALL + "hops = [2, 3]")
    assert (outcome.status, message in outcome.err, Path("s.csv").read_bytes()) == (2, True, data)


def test_the_topology_is_not_taken_for_the_results(sweep):
    Path("s.csv").write_text("a,b\nb,c\n")
    assert "also the input" in sweep('topology = "s.csv"').err


def test_results_of_an_edited_network_do_not_mix(sweep):
    Path("net.txt").write_text("a b\n")
    sweep('topology = "net.txt"')
    Path("net.txt").write_text("a b\nb c\n")
    assert ("net.txt has changed" in sweep('topology = "net.txt"\nseeds = 2').err, len(rows())) == (True, 1)


def test_two_sweeps_cannot_write_one_file(sweep):
    with ResultsFile(Path("s.csv")) as first:
        first.prepare(["topology"], bool)
        assert "another sweep is writing" in sweep(SMALL).err
    assert sweep(SMALL).status == 0


def test_a_failed_run_stays_until_it_is_retried(sweep):
    working = (EXAMPLES / "by_rank.py").read_text()
    Path("p.py").write_text(working + "\nByRank.flush = lambda self: {}['=1\\n\\x1b']\n")
    text = 'topology = "ring:4"\nhops = 1\nprotocol = ["p.py:ByRank", "serena"]'
    assert sweep(text, "--json").json["statuses"] == {"failed": 1, "valid": 1}
    assert rows()[0]["error"].endswith("KeyError: '=1\\n\\x1b'")
    Path("p.py").write_text(working)
    assert sweep(text).status == 1
    assert (sweep(text, "--retry", "--json").json["ran"], [row["status"] for row in rows()]) == (1, ["valid"] * 2)


def test_format_1_resumes(sweep, slotweave):
    Path("old.csv").write_bytes(saved := FORMAT_1.with_suffix(".csv").read_bytes())
    report = slotweave("sweep", FORMAT_1.with_suffix(".toml"), "--output", "old.csv", "--json").json
    assert (report["ran"], report["statuses"], Path("old.csv").read_bytes()) == (0, {"valid": 8, "failed": 4}, saved)
    assert [point["slots"]["mean"] for point in report["points"][:2]] == [4, 6]


def test_rows_that_this_release_would_not_give_again_get_a_warning(sweep):
    Path("s.csv").write_bytes(FORMAT_1.with_suffix(".csv").read_bytes().replace(b"valid,6,5,6,6,,", b"valid,6,9,6,6,,"))
    text = FORMAT_1.with_suffix(".toml").read_text()
    warnings = sweep(text).err
    assert warnings.count("injected faults in another way") == warnings.count("read star:6 as 9 links") == 1
    Path("s.csv").unlink()
    assert "warning" not in sweep(text).err + sweep(text).err


def test_format_2_resumes(sweep, slotweave):
    Path("old.csv").write_bytes(saved := FORMAT_2.with_suffix(".csv").read_bytes())
    report = slotweave("sweep", FORMAT_2.with_suffix(".toml"), "--output", "old.csv", "--json").json
    assert (report["ran"], report["statuses"], Path("old.csv").read_bytes()) == (0, {"valid": 4}, saved)
    assert [point["frames"]["mean"] for point in report["points"][:2]] == [
        int(row["frames"]) for row in rows("old.csv")[:2]
    ]


def test_users_text_stays_text(sweep):
    names = ["=cmd().txt", "[bold]$x_$.txt"]
    for name in names:
        Path(name).write_text("a b\n")
    outcome = sweep(f"topology = {names}", "--plot", "s.svg")
    assert [row["topology"] for row in rows()] == ["'=cmd().txt", names[1]]
    drawn = "".join(ElementTree.parse("s.svg").getroot().itertext())
    assert all(name in outcome.out and name in drawn for name in names)
    assert sweep(f"topology = {names}", "--json").json["ran"] == 0


def test_the_plot_shows_the_means_and_their_intervals(sweep):
    text = (
        'topology = "random:20,degree={d}"\nd = [6, 3]\nprotocol = ["serena", "dband"]\nseeds = 3\nmeasures = "slots"'
    )
    dense, sparse = (point["slots"] for point in sweep(text, "--json").json["points"] if point["name"] == "dband")
    described, results = read_sweep(Path("s.toml")), ResultsFile(Path("s.csv"))
    results.read()
    figure = chart.draw(described, means.summarize(described, results.rows))
    line, _, (bars,) = figure.axes[0].containers[1]
    assert [text.get_text() for text in figure.legends[0].texts] == ["serena (strict, 2 hops)", "dband (pseudo)"]
    assert line.get_xydata().tolist() == [[3, sparse["mean"]], [6, dense["mean"]]]
    assert bars.get_segments()[1][:, 1] == pytest.approx([dense["mean"] + sign * dense["margin"] for sign in (-1, 1)])


@pytest.mark.parametrize("path", [path for path in sorted(EXAMPLES.rglob("*.toml")) if "seeds" in path.read_text()])
def test_the_examples_pass_the_check(slotweave, path):
    outcome = slotweave("sweep", path, "--check", "--json")
    assert (outcome.status, outcome.err, outcome.json["left"] > 0) == (0, "", True)
