import asyncio
import gc
import os
import subprocess
import sys
from pathlib import Path
from types import MappingProxyType

import networkx as nx
import pytest
import references
import rogues
from rogues import Note

from slotweave.agents import Agent, Place
from slotweave.emulator import AgentError, Emulation, arun, run
from slotweave.topologies import InputError

BY_RANK = f"{Path(__file__).parents[2] / 'examples' / 'by_rank.py'}:ByRank"


def starting(action):
    return type("Probe", (Agent,), {"messages": (Note,), "start": action})


def test_colors_are_keyed_by_the_graphs_own_nodes():
    result = run(nx.petersen_graph(), "serena", hops=2)
    assert sorted(result.colors) == sorted(result.colors.values()) == list(range(10))
    assert (result.valid, result.slots, result.lower_bound, result.optimal) == (True, 10, 10, True)


async def test_it_works_awaited_and_inside_a_running_loop():
    tasks, thresholds = asyncio.all_tasks(), gc.get_threshold()
    first, second = await asyncio.gather(arun("grid:5x5"), arun("grid:5x5"))
    assert first.to_json() == second.to_json() == run("grid:5x5").to_json()
    assert asyncio.all_tasks() == tasks and gc.get_threshold() == thresholds


async def test_stepping_shows_each_round():
    async with Emulation("path:4", BY_RANK, hops=1) as emulation:
        steps = [await emulation.step() for _ in range(3)]
        result = await emulation.result()
    assert [(step.round, step.colors, step.messages) for step in steps] == [
        (0, {"0": 0}, 1),
        (1, {"1": 1}, 1),
        (2, {"2": 0}, 1),
    ]
    assert (result.rounds, result.messages, result.deliveries, result.bytes) == (3, 4, 6, 16)


async def test_cancelling_leaves_no_task():
    tasks, running = asyncio.all_tasks(), asyncio.create_task(arun("grid:30x30", rogues.Chatter))
    await asyncio.sleep(0.05)
    running.cancel()
    await asyncio.gather(running, return_exceptions=True)
    assert running.cancelled() and asyncio.all_tasks() == tasks


def test_each_node_has_its_own_task():
    tasks = set()
    run("ring:7", starting(lambda self: tasks.add(asyncio.current_task())))
    assert len(tasks) == 7


def test_what_a_node_knows():
    known = {}
    probe = starting(lambda self: known.update({self.id: (self.neighbors, self.position, self.tree, self.params.hops)}))
    run("grid:2x2", probe, root="0,0", hops=3)
    assert known[2] == ((0, 3), (1.0, 0.0), Place(parent=0, depth=1, stepchildren=(3,)), 3)


def test_random_depends_on_the_seed_and_the_node_alone():
    probe = starting(lambda self: self.decide(self.random.randrange(10**9)))
    small, large = run("path:3", probe, seed=4).colors, run("star:9", probe, seed=4).colors
    assert small.items() <= large.items() and len(set(large.values())) == 9
    assert small != run("path:3", probe, seed=5).colors


def test_messages_are_copied_frozen_and_handled_in_sender_order():
    heard = []

    class Sharer(Agent):
        messages = (Note,)

        def start(self):
            self.broadcast(Note(value := [self.id, {"b", "a"}, {1: [2]}]))
            value.clear()

        def receive(self, sender, message):
            heard.extend([message.value] * (self.id == 0))

    run("star:4", Sharer)
    assert heard == [(sender, ("a", "b"), {1: (2,)}) for sender in (1, 2, 3)]
    assert isinstance(heard[0][2], MappingProxyType)


def test_empty_rounds_cost_nothing():
    sleeper = type("Sleeper", (rogues.Cheat,), {"start": lambda self: self.wake_in(10**12)})
    assert run("path:1", sleeper).rounds == 10**12


def test_delay_is_seeded_and_keeps_links_in_order():
    results = [run("ring:6", rogues.Counter, delay="2:9", seed=seed) for seed in (0, 0, 1, 2, 3)]
    assert all(result.valid and 11 <= result.rounds <= 18 for result in results)
    assert results[0].to_json() == results[1].to_json()
    assert run("path:5", BY_RANK, hops=1, delay=(3, 3)).rounds == 12
    assert len({run("path:9", BY_RANK, hops=1, delay="1:9", seed=seed).rounds for seed in range(5)}) > 1


@pytest.mark.parametrize("protocol", ["serena", "dband", "oserena", "drand"])
@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(5), nx.Graph([(0, 1), (2, 3), (3, 4), (5, 5)])])
def test_one_node_no_links_and_several_components(protocol, graph):
    result = run(graph, protocol)
    assert result.valid and result.complete and result.rounds >= 1 and result.colors.keys() == set(graph)


def test_node_order_never_matters():
    edges = [(f"n{a}", f"n{b}") for a, b in nx.gnp_random_graph(25, 0.2, seed=1).edges]
    assert references.outcome(run(nx.Graph(edges))) == references.outcome(run(nx.Graph(edges[::-1])))


def test_the_hash_seed_never_matters():
    command = [sys.executable, "-c", "from slotweave.emulator import run; print(run('random:30', loss=0.2).to_json())"]
    outputs = {subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda self: self.send(self.id, Note(1)), "not a neighbor"),
        (lambda self: self.send("1", Note(1)), "not a neighbor"),
        (lambda self: self.broadcast((1, 2)), "tuple is not among"),
        (lambda self: self.broadcast(Note(self)), "cannot carry a Probe"),
        (lambda self: self.broadcast(Note(2**70)), "64 bits"),
        (lambda self: self.broadcast(Note(bytes(2**21))), "over the limit"),
        (lambda self: self.decide(-1), "a color must be from 0"),
        (lambda self: self.decide(1.5), "a color must be an integer"),
        (lambda self: self.wake_in(0), "must be from 1"),
        (lambda self: setattr(self, "color", 1), "self.decide"),
        (lambda self: sys.exit(0), "SystemExit"),
    ],
)
def test_misuse_of_the_agent_api_is_named(action, cause):
    with pytest.raises(AgentError, match=cause):
        run("path:2", starting(action))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"hop": 2}, 'Did you mean "hops"'),
        ({"hops": "2"}, "whole number"),
        ({"loss": float("nan")}, "probability"),
        ({"protocol": int}, "not a subclass"),
        ({"protocol": type("Loose", (Agent,), {"messages": Note})}, "tuple of NamedTuple"),
        ({"protocol": type("Eager", (Agent,), {"start": asyncio.sleep})}, "start must be a plain method"),
        ({"network": 5}, "networkx graph"),
        ({"network": nx.Graph()}, "no nodes"),
        ({"protocol": "dband", "tree": {0: 1, 1: 0, 2: 1}}, "not a tree"),
        ({"protocol": "dband", "tree": {1: 0, 2: 0}}, "not its neighbor"),
        ({"protocol": "dband", "tree": {1: 0, 2: 1}, "root": 2}, "is not a root"),
        ({"network": "star:30000"}, "over the limit"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        run(**{"network": "path:3"} | arguments)


def test_conflicts_name_the_graphs_own_nodes():
    result = run(nx.grid_2d_graph(1, 2), starting(lambda self: self.decide(4)))
    assert result.conflicts == [{"nodes": [(0, 0), (0, 1)], "colors": [4, 4], "reason": "neighbors", "round": 1}]


@pytest.mark.parametrize(
    "options",
    [
        {"protocol": "dband", "tree": {1: 0, 2: 1, 3: 2, 4: 3}, "delay": (1, 3), "loss": 0.2},
        {"protocol": "serena", "hops": 1, "priority": "random", "events": [{"round": 3, "link-up": [0, 2]}]},
    ],
)
def test_the_parameters_reproduce_a_result(options):
    first = run("ring:5", seed=3, **options).to_json()
    assert run(first["topology"], seed=first["seed"], **first["parameters"]).to_json() == first
