"""Users' protocols in sweeps and comparisons: their parameters, measures and modules, and the Python functions."""

import csv
import errno
import re
import shlex
import shutil
from pathlib import Path

import networkx as nx
import pytest

from slotweave import tools
from slotweave.agents import Agent, measure, parameter
from slotweave.topologies import InputError

SAMPLES = Path(__file__).with_name("sweeps")

SPREAD = """
from slotweave.agents import Agent, measure, parameter

class Spread(Agent):
    stride: int = parameter(1, "The gap between colors")
    loss: float = parameter(0.5, "It has the name of a setting")
    word: str = parameter("plain", "Any text")
    height: int = measure()
    rounds: int = measure()

    def start(self):
        self.height, self.rounds = self.stride * self.id, 7
        self.decide(self.height)
"""
OWN = 'topology = "path:3"\nprotocol = "spread.py:Spread"\n'


class Spread(Agent):
    stride: int = parameter(1, "The gap between colors")
    height: int = measure()

    def start(self):
        self.height = self.stride * self.id
        self.decide(self.height)


@pytest.fixture(autouse=True)
def protocol_file(slotweave):
    Path("spread.py").write_text(SPREAD)


def cells(*names):
    return [tuple(row[name] for name in names) for row in csv.DictReader(Path("s.csv").read_text().splitlines())]


def test_a_parameter_is_an_axis_and_a_measure_is_a_column(sweep):
    points = sweep(OWN + "params = {stride = [1, 2, 5]}", "--json").json["points"]
    assert cells("stride", "slots", "height") == [("1", "3", "1"), ("2", "5", "2"), ("5", "11", "5")]
    assert [(point["settings"]["stride"], point["height"]["mean"]) for point in points] == [(1, 1), (2, 2), (5, 5)]
    assert sweep(OWN + 'params.stride = ["02", 3, 5.0]', "--json").json["ran"] == 1


def test_a_protocols_names_never_share_a_column_with_ours(sweep):
    assert sweep(OWN + 'loss = 0.1\nparams.loss = [0.2, 0.3]\nmeasures = ["rounds", "measures.rounds"]').status == 0
    assert cells("loss", "params.loss", "rounds", "measures.rounds") == [("0.1", p, "1", "7") for p in ("0.2", "0.3")]


def test_a_run_takes_the_parameters_that_it_does_not_set(sweep):
    sweep(OWN + 'params = {stride = 2, word = "a b"}\n[[run]]\n[[run]]\nparams.stride = 3')
    assert cells("params") == [("stride=2 'word=a b'",), ("stride=3 'word=a b'",)]


def test_the_command_that_repeats_a_run_has_its_parameters(sweep, slotweave):
    line = re.search("invalid: (.*)", sweep(OWN + 'params = {stride = 0, word = "it\'s"}').err)[1]
    repeated = slotweave(*shlex.split(line)[1:], "--json").json
    assert repeated["parameters"]["params"] == {"stride": 0, "loss": 0.5, "word": "it's"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("params.strid = 2", "\n  stride=1    The gap between colors"),
        ("params.stride = [1, 2.5]", "stride must be a whole number"),
        ("params = 3", "params is a table"),
        ("stride = [1, 2]", "is written params.stride"),
        ('measures = "hieght"', 'Did you mean "height"?'),
        ('measures = "seconds"', "needs mac ="),
        ('mac = ["csma", "alhoa"]\nlabel = "{mac}"', 'Did you mean "aloha"?'),
        ('label = ["a", "b"]', "label takes one text"),
        ('label = "{height}"\nheight = 2', "taken by a measure"),
    ],
)
def test_a_mistake_is_reported_before_anything_runs(sweep, text, message):
    outcome = sweep(OWN + text)
    assert (outcome.status, message in outcome.err, Path("s.csv").exists()) == (2, True, False), outcome.err


def test_a_label_names_a_curve_and_is_no_part_of_a_run(sweep):
    text = OWN + 'label = "gap {stride}"\nparams.stride = [1, 2]\nloss = [0, 0.1]\n'
    names = [point["name"] for point in sweep(text, "--json").json["points"]]
    assert names == ["gap 1", "gap 1", "gap 2", "gap 2"]
    again = sweep(text.replace("gap {stride}", "mine") + 'against = "loss"', "--json").json
    assert (again["ran"], again["points"][-1]["name"]) == (0, "mine stride=2")


@pytest.mark.parametrize("protocol", ["spread.py:Spread", "spread:Spread"])
def test_rows_are_not_reused_once_an_imported_module_has_changed(sweep, protocol):
    shutil.copy(SAMPLES / "imports" / "spread.py", ".")
    Path("stride.py").write_text("from deeper import STRIDE")
    Path("deeper.py").write_text("STRIDE = 2")
    text = f'topology = "path:3"\nprotocol = "{protocol}"'
    assert [sweep(text, "--json").json["ran"] for _ in range(2)] == [1, 0]
    Path("deeper.py").write_text("STRIDE = 3")
    outcome = sweep(text)
    assert (outcome.status, "deeper.py" in outcome.err, "has changed" in outcome.err) == (2, True, True)
    Path("s.csv").unlink()
    assert (sweep(text).status, cells("slots")) == (0, [("7",)])


def test_rows_are_not_reused_once_the_file_under_a_reduction_has_changed(sweep):
    Path("n.txt").write_text("a b\n")
    assert sweep('topology = "reduction:2:n.txt"').status == 0
    Path("n.txt").write_text("a b\nb c\n")
    assert "n.txt has changed" in sweep('topology = "reduction:2:n.txt"').err


def test_format_1_resumes_with_its_imports_and_its_variables(sweep):
    shutil.copytree(SAMPLES / "imports", ".", dirs_exist_ok=True)
    text = Path("format-1.toml").read_text()
    Path("format-1.csv").rename("s.csv")
    first, second = sweep(text, "--json"), sweep(text + "seeds = 2", "--json")
    assert (first.json["ran"], [point["slots"]["mean"] for point in first.json["points"]]) == (0, [5, 7])
    assert second.json["ran"] == 2 and "stride.py" in first.err and "stride.py" not in second.err
    Path("stride.py").write_text("STRIDE = 3")
    assert "has changed" in sweep(text).err


def test_a_sweep_runs_where_files_cannot_be_locked(sweep, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    outcome = sweep(OWN)
    assert (outcome.status, outcome.err.count("has no locks"), cells("slots")) == (0, 1, [("3",)])


def test_python_sweeps_a_class_in_other_processes_and_draws_it():
    runs = [{"protocol": Spread, "params": {"stride": range(1, 4)}, "label": "mine"}, {"protocol": "drand"}]
    rows = tools.sweep(topology="path:3", run=runs, seeds=2, workers=1)
    assert [(row.get("stride"), row["seed"], row["slots"]) for row in rows[4:]] == [
        *((3, seed, 7) for seed in (0, 1)),
        *((None, seed, 3) for seed in (0, 1)),
    ]
    assert list(Path().iterdir()) == [Path("spread.py")]

    figure = tools.plot(rows, measures="slots", size="column", output="chart.pdf")
    (curve, *_), level = figure.axes[0].containers[0], figure.axes[0].lines[-1]
    assert (curve.get_xydata().tolist(), list(level.get_ydata())) == ([[1, 3], [2, 5], [3, 7]], [3, 3])
    assert [text.get_text() for text in figure.legends[0].texts] == ["mine", "drand"]
    pdf = Path("chart.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf

    by_measure = tools.plot(rows, measures="height", against="slots").axes[0]
    assert by_measure.containers[0][0].get_xydata().tolist() == [[3, 1], [5, 2], [7, 3]]


def test_python_gets_the_same_rows_from_a_file_as_from_the_runs(sweep):
    Path("s.toml").write_text(OWN + "params.stride = [2, 3]")
    first, again = (tools.sweep("s.toml", output="s.csv", seeds=2) for _ in range(2))
    assert repr(first) == repr(again) and len(first) == len(cells("slots")) == 4


def test_compare_takes_users_protocols_beside_ours(slotweave):
    Path("spread.py").write_text(SPREAD + '        print("noise")')
    own = ("--protocol", "spread.py:Spread", "--param", "stride=4")
    rows = slotweave("compare", "path:3", *own, "--only", "drand", "--json").json["rows"]
    assert [(row["protocol"], row["slots"], row.get("height")) for row in rows] == [
        ("drand", 3, None),
        ("spread.py:Spread", 9, 4),
    ]
    assert "height" in slotweave("compare", "path:3", "--only", "spread:Spread").out


def test_python_compares_classes_on_a_graph():
    rows = tools.compare(nx.path_graph(3), only=[Spread, "dsatur"], params={"stride": 2}, root=1)
    assert [(row["name"], row["slots"]) for row in rows] == [("Spread --param stride=2", 5), ("dsatur", 3)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tools.compare("path:3", min_pdr=0.5), "min_pdr= does not apply"),
        (lambda: tools.compare("path:3", only="drand", hops=3), "hops= does not apply to drand"),
        (lambda: tools.compare("path:3", hop=3), 'Did you mean "hops"?'),
        (lambda: tools.compare("path:3", protocol=Spread, params={"strid": 3}), 'Did you mean "stride"?'),
        (lambda: tools.sweep(topology="path:3", max_rounds=0), "max_rounds= must be"),
        (lambda: tools.sweep(topology="path:3", timeout=5), "timeout= does not apply without scheduler="),
        (lambda: tools.sweep(topology="path:3", protocol=dict), "not a subclass"),
        (lambda: tools.plot([{"slots": 3}]), "the one that sweep returned"),
    ],
)
def test_errors_in_python_name_keywords(call, message):
    with pytest.raises(InputError, match=re.escape(message)):
        call()
