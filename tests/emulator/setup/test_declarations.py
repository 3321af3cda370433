import ast
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import networkx as nx
import pytest

from slotweave.agents import Agent, TimetableAgent, known, measure, parameter, protocol
from slotweave.emulator import AgentError, run
from slotweave.emulator.setup.protocols import PROTOCOLS, SPELLINGS
from slotweave.topologies import InputError

ROOT = Path(__file__).parents[3]
JOHANSSON = f"{ROOT / 'examples' / 'johansson.py'}:Johansson"


class Knobs(Agent):
    p: float = parameter(0.5, "Chance of trying", least=0, most=1)
    window: "int | None" = parameter(None, "Rounds to wait")
    eager: bool = parameter(False, "Try at once")
    mode: Literal["a", "b"] = parameter("a", "Which way")
    name = parameter("x", "Has no annotation")

    def __init__(self):
        self.seen = self.p, self.window, self.eager, self.mode, self.name

    def start(self):
        self.decide(self.id)


@pytest.mark.parametrize(
    ("given", "seen"),
    [
        ({}, (0.5, None, False, "a", "x")),
        ({"p": "1", "window": "1e3", "eager": "TRUE", "mode": "b", "name": "007"}, (1.0, 1000, True, "b", "007")),
        ({"p": 0, "window": "none", "eager": "off", "name": 7}, (0.0, None, False, "a", "7")),
        ({"window": str(2**60 + 1)}, (0.5, 2**60 + 1, False, "a", "x")),
    ],
)
def test_values_are_converted_by_the_declared_type_and_recorded(given, seen):
    result = run("path:2", Knobs, params=given)
    assert repr(result.agents["1"].seen) == repr(seen) == repr(tuple(result.parameters["params"].values()))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"windo": 1}, 'Did you mean "window"'),
        ({"p": "high"}, "p must be a number from 0 to 1"),
        ({"p": "nan"}, "p must be a number"),
        ({"p": 2}, "p must be a number"),
        ({"p": True}, "p must be a number"),
        ({"p": None}, "p must be a number"),
        ({"window": 1.5}, "window must be a whole number"),
        ({"window": [1]}, "window must be a whole number"),
        ({"eager": "maybe"}, "true or false"),
        ({"mode": "c"}, "choose from a, b"),
    ],
)
def test_a_wrong_name_or_value_lists_the_parameters(given, cause):
    with pytest.raises(InputError, match=cause) as raised:
        run("path:2", Knobs, params=given)
    assert "Chance of trying" in str(raised.value) and "Which way" in str(raised.value)


def test_a_subclass_gives_a_parameter_a_new_default():
    quarter = type("Quarter", (Knobs,), {"p": 0.25})
    assert [run("path:1", quarter, params=given).agents["0"].p for given in ({}, {"p": 1})] == [0.25, 1]


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"color": parameter(1)}, "every agent has that name"),
        ({"sizes": parameter((1, 2))}, "annotate a parameter"),
        ({"p": parameter(2, least=0, most=1)}, "the default of p"),
        ({"load": known("load")}, "no such column"),
    ],
)
def test_a_bad_declaration_is_named(attributes, cause):
    with pytest.raises(InputError, match=cause):
        run("path:2", type("Odd", (Agent,), attributes))


def test_an_agent_that_declares_nothing_keeps_every_name():
    class Released(Agent):
        rules = needs = parameters = measures = known = round = demand = channels = kept = priority = "mine"

        def start(self):
            self.decide(self.id)

        def take_cells(self):
            raise AssertionError

        receive_all = settle = record = take_cells

    result = run("path:3", Released, loss=0.1)
    public = {name for name in vars(result.agents["0"]) if not name.startswith("_")}
    assert result.valid and public == {"id", "neighbors", "params", "position", "tree"}
    assert "params" not in result.parameters and not result.known and not result.measures


class Told(Agent):
    size: int = known("nodes")
    widest: int = known("max_degree")
    now: int = known("round")
    battery: float = known("battery")
    total: float = measure()

    def start(self):
        self.wake_in(1 + self.id)

    def wake(self):
        self.total += self.battery
        self.decide(1000 * self.size + 100 * self.widest + self.now)


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"clock": "free"}, {"loss": 0.2}])
def test_knowns_and_measures_on_every_transport(options):
    graph = nx.star_graph(3)
    nx.set_node_attributes(graph, {0: 0.1, 1: "0.2", 2: 3, 3: 1e-17}, "battery")
    result = run(graph, Told, **options)
    assert result.colors == {0: 4301, 1: 4302, 2: 4303, 3: 4304}
    assert result.known == ["nodes", "max_degree", "round", "battery"]
    assert result.measures == {"total": {"total": 3.3, "mean": 3.3 / 4, "max": 3}}


@pytest.mark.parametrize(("cell", "cause"), [("", 'node "b" .* has no value'), ("low", "'low', not a number")])
def test_a_bad_cell_of_a_known_column_names_its_node(tmp_path, cell, cause):
    (tmp_path / "motes.csv").write_text(f"id,x,y,battery\na,0,0,1\nb,1,0,{cell}\nc,2,0,1\n")
    with pytest.raises(InputError, match=cause):
        run(tmp_path / "motes.csv", Told, range=1)


class Booting(Agent):
    boots: int = measure()

    def start(self):
        self.boots += 1
        self.decide(self.id)


def test_a_measure_outlives_a_crash():
    result = run("path:3", Booting, events=[{"round": 2, "restart": 0}, {"round": 3, "crash": 2}])
    assert result.measures == {"boots": {"total": 4, "mean": 4 / 3, "max": 2}}


@pytest.mark.parametrize("value", ["many", float("nan"), None])
def test_a_measure_must_end_as_a_number(value):
    with pytest.raises(AgentError, match="not a finite number"):
        run("path:2", type("Vague", (Booting,), {"flush": lambda self: setattr(self, "boots", value)}))


def test_a_frozen_dataclass_arrives_as_it_was_sent():
    @dataclass(frozen=True, slots=True, kw_only=True)
    class Hello:
        names: list = field(default_factory=list)
        bumped: int = 0

        def __post_init__(self):
            object.__setattr__(self, "bumped", self.bumped + 1)

    class Greeter(Agent):
        messages = (Hello,)

        def start(self):
            self.broadcast(Hello(names=[self.id]))

        def receive(self, sender, message):
            self.heard = message

    result = run("path:2", Greeter)
    assert (result.agents["0"].heard, result.by_type) == (Hello(names=(1,)), {"Hello": 2})
    with pytest.raises(InputError, match="frozen dataclasses"):
        run("path:2", type("Thawed", (Agent,), {"messages": (dataclass(type("Open", (), {})),)}))


def test_a_users_protocol_declares_rules_and_needs_as_ours_do():
    def settle(setup):
        if setup.params["p"] == 0:
            raise ValueError("nobody would ever try")
        setup.params["window"] = setup.tree_shape()[0]

    rooted = protocol(rules=["pseudo"], hops=2, needs=["positions"], settle=settle)(type("Rooted", (Knobs,), {}))
    result = run("grid:1x4", rooted)
    assert (result.rule, result.agents["0,3"].window, result.agents["0,3"].tree.depth) == ("pseudo", 3, 3)
    for network, options, cause in (
        ("path:4", {}, "Rooted needs positions"),
        ("grid:1x4", {"rule": "strict"}, "runs under pseudo"),
        ("grid:1x4", {"hops": 3}, "always works over 2 hops"),
        ("grid:1x4", {"params": {"p": 0}}, "nobody would ever try"),
    ):
        with pytest.raises(InputError, match=cause):
            run(network, rooted, **options)


@pytest.mark.parametrize(("method", "name", "value"), [("dband", "bands", 5), ("serena", "priority", "id")])
def test_a_flag_is_a_spelling_of_its_parameter(method, name, value):
    flagged, declared = run("grid:4x4", method, **{name: value}), run("grid:4x4", method, params={name: str(value)})
    assert flagged.colors == declared.colors != run("grid:4x4", method).colors
    assert declared.parameters == flagged.parameters | {"params": {name: value}}
    assert getattr(declared.agents["0,0"].params, name) == value
    assert run("grid:4x4", **declared.parameters).to_json() == declared.to_json()
    with pytest.raises(InputError, match="given twice"):
        run("grid:4x4", method, params={name: 1}, **{name: value})


def test_the_emulator_names_no_protocol_outside_its_table():
    for path in (ROOT / "emulator").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        words = {getattr(node, key, None) for node in nodes for key in ("id", "attr", "arg")}
        words |= {node.value for node in nodes if isinstance(node, ast.Constant)}
        assert bool(words.intersection([*PROTOCOLS, *SPELLINGS])) == (path.name == "protocols.py"), path


@pytest.mark.parametrize("options", [{}, {"params": {"p": 0.3}, "delay": "1:4"}, {"loss": 0.3}])
def test_johansson_needs_one_color_more_than_the_degree(options):
    graph = nx.gnp_random_graph(30, 0.3, seed=2)
    result = run(graph, JOHANSSON, seed=3, **options)
    assert result.valid and result.complete and result.slots <= max(dict(graph.degree).values()) + 1
    assert result.measures["retries"]["total"] > 0
    assert run(graph, seed=3, **result.parameters).to_json() == result.to_json()


class OneByOne(TimetableAgent):
    """On a star, each leaf takes slots of its own."""

    def start(self):
        self.take_cells([(self.id * self.demand + n, self.channels - 1) for n in range(self.demand * bool(self.id))])


def test_a_users_protocol_makes_a_timetable():
    result = run("star:3", OneByOne, demand=2, channels=3)
    assert result.valid and result.slots == 6
    assert result.timetable[0] == {"slot": 2, "channel": 2, "sender": "1", "receiver": "0"}
    [conflict] = run("path:3", OneByOne).conflicts
    assert "1 cell for 2 packets" in conflict["reason"] and conflict["round"] == 1


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda self: self.take_cells([(0, 16)]), "a channel must be from 0 to 15"),
        (lambda self: self.take_cells([(-1, 0)]), "a slot must be from 0"),
        (lambda self: self.take_cells([(0, 0)]), "a sink has no parent"),
    ],
)
def test_misuse_of_cells_is_named(action, cause):
    with pytest.raises(AgentError, match=cause):
        run("path:2", type("Greedy", (TimetableAgent,), {"start": action}))


@pytest.mark.parametrize("name", ["channels", "demand"])
def test_the_options_of_timetables_apply_only_to_them(name):
    with pytest.raises(InputError, match=f"{name}= does not apply"):
        run("path:2", **{name: 2})
