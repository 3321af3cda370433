"""The order of the hunt. Cheap tries come first, and the kinds of try take turns by the effort that they have had."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count

from ...files.errors import InputError
from . import sharing
from .cases import Case
from .coverage import HASHES, REPEATS, WORKERS, Coverage
from .networks import MOST_SMALL
from .orders.covering import TOO_MANY, Covering
from .scope import PROCESSES_FROM, Scope
from .shrinking import HASH_SEEDS
from .subject import Subject
from .trials import Failure

Hunt = Iterator[Failure | int]
"""Failures, and between them the effort that has been spent."""

_PASSES = ((1, 8000), (2, 8000), (3, 8000), (4, 3500), (3, 30_000), (5, 500), (4, 30_000), (3, 150_000), (4, 150_000))
"""The nodes, and the most effort for one case. The last needs about 250 MB."""
_SAMPLES_FIRST = 8000
"""The effort that single runs get before any other process is started."""
_REFUSED = 100
_PROBES = (10, 16, 5, 20)
"""The sizes of the random cases on which results are compared."""


class Search:
    def __init__(self, subject: Subject, scope: Scope) -> None:
        self._subject, self._bench, self._seed, self._samples = subject, subject.bench, scope.seed or 0, scope.samples
        self._processes, self.coverage = scope.starts_processes, Coverage(subject)
        largest = range(min(21, subject.most_nodes), subject.most_nodes + 1)
        self._by_size = dict.fromkeys((range(4, 9), range(9, 21), largest), 0)
        """The effort that random cases of these sizes have had. It is kept even, so the small ones are the many."""
        self._small = cache(self._small_cases)
        if not self._processes:
            self.coverage.why_not_compared = f"that takes samples, and a budget of {PROCESSES_FROM} s"

    def failures(self) -> Iterator[Failure | None]:
        """None after each try that went well."""
        spent = {self._repeats(): 0, self._runs(): 0, self._orders(): 0}
        spent |= {self._elsewhere(): _SAMPLES_FIRST} if self._processes else {}
        while spent:
            hunt = min(spent, key=spent.__getitem__)
            if (item := next(hunt, None)) is None:
                del spent[hunt]
            elif isinstance(item, Failure):
                yield item
            else:
                spent[hunt] += item
                yield None

    def cause_of(self, failure: Failure) -> tuple[Failure, list[str]]:
        """A failure that does not repeat has shared state behind it, which is then the one to report. Also doubts."""
        cases, bench = [failure.case], self._bench
        if failure.case.compare == "workers":  # each worker has a hash seed of its own
            with suppress(sharing.NoProcessError):
                return sharing.between_hash_seeds(bench, cases, HASH_SEEDS) or failure, []
        if failure.case.compare or failure.problem == "chatter":  # a run of chatter is too long to repeat often
            return failure, []
        if differing := sharing.between_runs(bench, cases):
            return differing, []
        with suppress(sharing.NoProcessError):
            here = bench.run(failure.case).outcome
            if not self._processes or all(sharing.in_new_process(bench, cases, seed) == [here] for seed in (1, 2)):
                return failure, []
            if differing := sharing.between_hash_seeds(bench, cases, HASH_SEEDS) or sharing.between_workers(
                bench, cases
            ):
                return differing, []
            return failure, ["a new process runs this case otherwise: do earlier runs leave state behind?"]
        return failure, []

    def _small_cases(self, nodes: int) -> list[Case]:
        cases = [replace(case, seed=self._seed) for case in self._subject.small(nodes)]
        self.coverage.totals[nodes] = len(cases)
        return cases

    def _runs(self) -> Hunt:
        """Each small case once, and between them random ones. Those of five nodes are many, and come more slowly."""
        sizes = range(1, min(self._subject.most_nodes, MOST_SMALL if self._subject.is_lockstep else 4) + 1)
        numbers = iter(count() if self._samples is None else range(self._samples))
        for case in (case for nodes in sizes for case in self._small(nodes)):
            if (yield from self._run(case)):
                self.coverage.small[case.nodes] += 1
            if (
                case.nodes > 3
                and not self.coverage.small[case.nodes] % 2
                and (number := next(numbers, None)) is not None
            ):
                yield from self._sample(number)
        for number in numbers:
            yield from self._sample(number)

    def _sample(self, number: int) -> Hunt:
        sizes = min(self._by_size, key=self._by_size.__getitem__)
        case, tally = self._subject.drawn(self._seed, number, sizes), self.coverage.random
        effort = yield from self._run(case)
        self._by_size[sizes] += effort or _REFUSED
        if effort:
            delayed = bool(case.delay or case.arrivals or (self._subject.delays or (1, 1))[1] > 1)
            tally.update(runs=1, delayed=int(delayed), with_events=int(bool(case.events)))
            tally["largest"] = max(tally["largest"], case.nodes)

    def _run(self, case: Case) -> Generator[Failure | int, None, int]:
        """Returns its effort, which is 0 if the protocol refuses it."""
        self._bench.check_time()
        try:
            trial = self._bench.run(case)
        except InputError as refusal:
            self.coverage.refusal = str(refusal)
            self.coverage.random["refused"] += 1
            yield _REFUSED
            return 0
        yield trial.failure or trial.effort
        return trial.effort

    def _orders(self) -> Hunt:
        subject, done = self._subject, self.coverage.coverings
        for nodes, most_effort in () if subject.no_orders or subject.is_lockstep else _PASSES:
            for number, case in enumerate(self._small(nodes) if nodes <= subject.most_nodes else ()):
                if (nodes, number) not in done or done[nodes, number].gap == TOO_MANY:
                    done[nodes, number] = covering = Covering(self._bench, case, subject.delays, most_effort)
                    with suppress(InputError):  # the single run of this case counts the refusal
                        yield from covering.search()

    def _probes(self) -> list[Case]:
        drawn = [self._subject.drawn(self._seed, -size, range(size, size + 1)) for size in _PROBES]
        return [replace(case, delay=None, arrivals={}) for case in drawn]

    def _repeats(self) -> Hunt:
        """On a tiny case at once, before state that one run leaves can mislead the others."""
        with suppress(InputError):
            yield sharing.between_runs(self._bench, self._small(min(self._subject.most_nodes, 3))[-1:]) or 3000
            yield sharing.between_runs(self._bench, self._probes()[:2]) or 0
            self.coverage.compared.append(REPEATS)

    def _elsewhere(self) -> Hunt:
        probes = self._probes()
        try:
            yield sharing.between_hash_seeds(self._bench, probes, HASH_SEEDS[:2]) or 0
            self.coverage.compared.append(HASHES)
            yield sharing.between_workers(self._bench, [max(probes[:2], key=lambda case: len(case.links))]) or 0
            self.coverage.compared.append(WORKERS)
        except (sharing.NoProcessError, InputError) as error:
            self.coverage.why_not_compared = f"another process could not run it: {error}"
