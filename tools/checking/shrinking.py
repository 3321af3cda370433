"""Make a failure as small and as plain as it will go."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from random import Random

import networkx as nx

from ...files.errors import InputError
from . import sharing
from .cases import Case
from .orders.covering import Covering
from .subject import Subject
from .trials import Bench, Failure, OutOfTimeError

Test = Callable[[Iterable[Case]], Failure | None]
"""Gives the first of these cases that fails."""

HASH_SEEDS = range(2, 7)
_TIMINGS = 16
_MOST_WALKED, _WALK_EFFORT = 4, 3000


def shrink(subject: Subject, failure: Failure) -> tuple[Failure, bool]:
    """Also whether it got to the end, where it found no failure with a node or a link less."""
    test = test_for(subject.bench, failure.case.compare)
    try:
        while smaller := test(_simpler(failure.case)) or _retried(subject, failure.case):
            failure = smaller
    except (OutOfTimeError, sharing.NoProcessError):
        return failure, False
    return failure, True


def test_for(bench: Bench, comparison: str | None) -> Test:
    def once(cases: Iterable[Case]) -> Failure | None:
        for case in cases:
            with suppress(InputError):  # the protocol may refuse a network, or an event may have lost its sense
                if failure := bench.run(case).failure:
                    return failure
        return None

    tests: dict[str | None, Test] = {
        None: once,
        "runs": lambda cases: sharing.between_runs(bench, cases),
        "hash seeds": lambda cases: sharing.between_hash_seeds(bench, list(cases), HASH_SEEDS),
        "workers": lambda cases: sharing.between_workers(bench, cases),
    }
    return tests[comparison]


def _retried(subject: Subject, case: Case) -> Failure | None:
    """A smaller network may fail only with another root, seed, timing or numbering."""
    if case.compare:
        return None
    test, chance, smaller = test_for(subject.bench, None), Random(0), list(_one_less(case))
    found = test(rooted for less in smaller for rooted in islice(subject.rootings(_untimed(less)), 2 * _TIMINGS))
    for number in range(_TIMINGS):
        numbered = (
            less.among(chance.sample(range(less.nodes), less.nodes)) if number % 2 else less for less in smaller
        )
        found = found or test(subject.timed(less, chance) for less in numbered)
    if found or subject.no_orders or subject.is_lockstep or not (case.delay or case.arrivals):
        return found
    for less in smaller:
        for rooted in subject.rootings(_untimed(less)) if less.nodes <= _MOST_WALKED and not less.events else ():
            with suppress(InputError):
                for item in Covering(subject.bench, rooted, subject.delays, _WALK_EFFORT).search():
                    if isinstance(item, Failure):
                        return item
    return None


def _simpler(case: Case) -> Iterator[Case]:
    """A comparison may start a process for each case, so it gets only those that make the network smaller."""
    return chain(_parts(case), () if case.compare else _plainer(case), _one_less(case))


def _untimed(case: Case) -> Case:
    return replace(case, delay=None, arrivals={})


def _parts(case: Case) -> Iterator[Case]:
    """Long strides first: the few nodes nearest to some node."""
    for size in (2, 3, 4, 6, 9, 14, 20, 30):
        for start in range(0, case.nodes, max(case.nodes // 4, 1)) if size < case.nodes - 1 else ():
            yield case.among(sorted(islice(nx.single_source_shortest_path_length(case.graph, start), size)))


def _one_less(case: Case) -> Iterator[Case]:
    """Without a node, with two neighbors merged, or without a link. Links that follow from positions stay."""
    others = [[other for other in range(case.nodes) if other != node] for node in range(case.nodes)]
    cut = [case.among(kept) for kept in reversed(others) if kept]
    if not case.positions:
        for a, b in case.links:
            merged = {tuple(sorted(a if end == b else end for end in link)) for link in case.links} - {(a, a)}
            cut.append(replace(case, links=tuple(merged)).among(others[b]))
        for gone in case.links:
            cut.append(replace(case, links=tuple(link for link in case.links if link != gone), parents=()))
    distinct = {str(piece): piece for less in cut for piece in _pieces(less)}
    return iter(distinct.values())


def _pieces(case: Case) -> Iterator[Case]:
    """Its components. A link that an event brings up joins two."""
    graph = case.graph
    graph.add_edges_from((event.nodes[0], event.nodes[1]) for event in case.events if event.verb == "link-up")
    return (case.among(sorted(component)) for component in nx.connected_components(graph))


def _plainer(case: Case) -> Iterator[Case]:
    """The same network, with less that a reader must follow."""
    changes = [
        {"delay": None, "arrivals": {}},
        {"delay": None},
        {"delay": case.delay and "1:2"},
        {"seed": 0},
        {"channels": None},
        {"columns": {name: values for name, values in case.columns.items() if name != "demand"}},
        *({"events": case.events[:at] + case.events[at + 1 :]} for at in range(len(case.events))),
        *({"arrivals": {k: v for k, v in case.arrivals.items() if k != link}} for link in case.arrivals),
    ]
    return (plainer for change in changes if (plainer := replace(case, **change)) != case)
