"""What a protocol needs of its cases, found by setting up a run as `run` would, and the cases that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import Any

import networkx as nx

from ...agents import Agent
from ...agents.declarations import declared
from ...emulator.setup.events import read_events
from ...emulator.setup.options import Options
from ...emulator.setup.programs import repairs
from ...emulator.setup.protocols import find_protocol
from ...emulator.setup.values import Kind, kind_of
from ...files.errors import InputError
from .cases import Arrivals, Case, Event
from .networks import GRAPHS, GRIDS, POINTS, Family
from .scope import Scope
from .trials import LOSSES, Bench

_FACTS = ("nodes", "max_degree", "round", "kept", "channels", "tries", "demand")
"""What `known` gives without a column."""
_LONGEST_DELAYS = (1, 1, 2, 3, 6, 20)
_MOST_DELAYED = 160
"""Nodes times the longest delay. A run's cost grows with both."""
_CHANNELS = (None, 1, 1, 2, 4)
_CHURN = ("link-up", "link-up", "link-down", "crash", "restart")
"""A new link is what most often makes a conflict."""


class Subject:
    def __init__(self, bench: Bench, scope: Scope) -> None:
        self.bench, self.most_nodes, self.every_tree = bench, scope.most_nodes, scope.every_tree
        declaration = find_protocol(bench.protocol).declaration
        self.columns = {
            known.what: kind_of(declaration.agent, name)
            for name, known in declaration.knowns.items()
            if known.what not in _FACTS
        }
        self.family, probe = self._family()
        scenario = bench.emulation(probe).scenario
        self.method, self.rule, self.has_tree = scenario.method, scenario.rule, scenario.parent is not None
        self._facts = {known.what for known in declared(scenario.agent).knowns.values()}
        self.delays = Options(delay=bench.options["delay"]).delays() if "delay" in bench.options else None
        """The fewest and the most rounds that a message takes, if the user has said."""
        self.events = self._read(scope.events)
        self.churn = _CHURN if scope.churn else self._repaired(probe) if scope.churn is scope.events is None else ()

    @property
    def is_lockstep(self) -> bool:
        return self.delays is not None and self.delays[0] == self.delays[1] and "mac" not in self.bench.options

    @property
    def varies_channels(self) -> bool:
        """On all 16, few cells ever meet."""
        return self.rule.has_cells and "channels" not in self.bench.options

    @property
    def no_orders(self) -> str | None:
        """Why the search through every order cannot be made, if it cannot."""
        causes = {
            "a shared radio has its own timing": "mac" in self.bench.options,
            "a protocol that never stops has no last order": "until_stable" in self.bench.options,
            'the protocol reads known("round")': "round" in self._facts,
        }
        return next((cause for cause, holds in causes.items() if holds), None)

    def small(self, nodes: int) -> list[Case]:
        networks = [self._filled(case, Random(number)) for number, case in enumerate(self.family.small(nodes))]
        return [case for network in networks for case in self.rootings(network)]

    def rootings(self, case: Case) -> Iterator[Case]:
        if not self.has_tree:
            yield case
        elif self.every_tree and case.nodes > 1 and len(case.links) < case.nodes + 4:
            for tree in nx.SpanningTreeIterator(case.graph):  # pyright: ignore[reportArgumentType]
                for root in range(case.nodes):
                    above = dict(nx.bfs_predecessors(tree, root))
                    yield replace(case, root=root, parents=tuple(map(above.get, range(case.nodes))))
        else:
            yield from (replace(case, root=root, parents=()) for root in range(case.nodes))

    def drawn(self, seed: int, number: int, sizes: range) -> Case:
        """A random network, with a random timing, and what else the user has left open."""
        chance = Random(f"{seed}/{number}")
        least = 1 + max((node for event in self.events for node in event.nodes), default=0)
        nodes = max(min(chance.choice(sizes), self.most_nodes), least)
        case = self._filled(self.family.drawn(chance, nodes), chance)
        if "demand" in self._facts and "demand" not in self.bench.options and chance.random() < 0.5:
            case = replace(case, columns={**case.columns, "demand": chance.choices((0, 1, 1, 2, 3), k=case.nodes)})
        if self.varies_channels:
            case = replace(case, channels=chance.choice(_CHANNELS))
        events = self.events if case.nodes >= least else ()
        if self.churn and case.nodes > 1 and chance.random() < 0.5:
            events = tuple(sorted([*events, *self._churned(case, chance)]))
        return self.timed(replace(case, events=events), chance)

    def timed(self, case: Case, chance: Random) -> Case:
        """The same network and events, with another seed, root and timing."""
        root = chance.randrange(case.nodes) if self.has_tree else None
        case = replace(case, seed=chance.randrange(1000), root=root, parents=(), delay=None, arrivals={})
        if self.delays or "mac" in self.bench.options:
            return case
        longest = min(chance.choice(_LONGEST_DELAYS), max(_MOST_DELAYED // case.nodes, 2))
        case = replace(case, delay=f"1:{longest}" if longest > 1 else None)
        is_lossy = any(name in self.bench.options for name in LOSSES) or any(e.verb == "partition" for e in case.events)
        return replace(case, arrivals=_held(case, chance)) if not is_lossy and chance.random() < 0.4 else case

    def _family(self) -> tuple[Family, Case]:
        """The plainest networks that it runs on, and one of them. It may use positions without declaring that."""
        line = Case(3, ((0, 1), (1, 2)), ((0, 0), (1, 0), (2, 0)), 1)
        bent = replace(line, positions=((0, 0), (0.71, 0.33), (1.27, 0.9)))
        accepted, refusals = [], []
        for family, case in ((GRAPHS, Case(3, line.links)), (POINTS, bent), (GRIDS, line)):
            try:
                failure = self.bench.run(case := self._filled(case, Random(0))).failure
            except InputError as refusal:
                refusals.append(refusal)
                continue
            if not (failure and failure.problem == "exception"):
                return family, case
            accepted.append((family, case))
            if "None" not in failure.detail and "position" not in failure.detail:
                break
        if not accepted:
            raise refusals[-1]
        return accepted[0]

    def _filled(self, case: Case, chance: Random) -> Case:
        columns = {name: chance.choices(_values(kind), k=case.nodes) for name, kind in self.columns.items()}
        return replace(case, columns=columns)

    def _read(self, source: Any) -> tuple[Event, ...]:
        largest = replace(Case(self.most_nodes).topology, name="the networks of a check")
        return () if source is None else tuple(Event(*event[:3]) for event in read_events(largest, source))

    def _repaired(self, probe: Case) -> Sequence[str]:
        """The events that it claims to get over, by having handlers for them. No agent can mend a given tree."""
        if self.has_tree or "mac" in self.bench.options or "raw" in self.bench.options:
            return ()
        agent = self.bench.emulation(replace(probe, events=(Event(1, "link-down", (0, 1)),))).scenario.agent
        if not repairs(agent) or self.family is GRIDS:
            return ()
        if agent.link_up is Agent.link_up:
            return "link-down", "crash"
        return ("link-up",) if agent.link_down is Agent.link_down else _CHURN

    def _churned(self, case: Case, chance: Random) -> Iterator[Event]:
        """Half come at the start, and half when all is likely to be settled. Idle rounds cost nothing."""
        late = 30 if "until_stable" in self.bench.options else 500
        for verb in chance.choices(self.churn, k=chance.randint(1, 5)):
            ends = chance.choice(case.links) if verb == "link-down" else chance.sample(range(case.nodes), 2)
            when = chance.choice((0, late)) + chance.randint(1, chance.choice((6, 30)))
            yield Event(when, verb, tuple(ends[: 2 if verb.startswith("link") else 1]))


def _values(kind: Kind) -> Sequence[Any]:
    return kind.choices or {bool: (False, True), str: "abc"}.get(kind.type, range(1, 10))


def _held(case: Case, chance: Random) -> Arrivals:
    """Even delays seldom let a whole exchange overtake one message. So a few links, or one node's, stop for long."""
    links, node = [*case.links, *(link[::-1] for link in case.links)], chance.randrange(case.nodes)
    some = chance.sample(links, min(chance.randint(1, 3), len(links)))
    slow = chance.choice((some, some, [link for link in links if link[0] == node], [k for k in links if k[1] == node]))
    return {link: [1] * chance.choice((0, 0, 1, 2, 4)) + [chance.randint(5, 80)] for link in slow}
