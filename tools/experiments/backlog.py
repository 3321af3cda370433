"""Bring a results file up to date with a sweep: find what is missing, run it, and record each run as it ends."""

import re
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import cache
from hashlib import file_digest, sha256
from pathlib import Path

from ...emulator.setup.programs import Script
from ...files.errors import InputError, log
from ...topologies.generators import is_generator
from ..terminal.summary import count
from .results import ResultsFile, Row, has_faults, identity
from .runs import Outcome, Run
from .settings import SETTINGS
from .sweep_files import Point, Sweep

Performer = Callable[[Sequence[Run]], Generator[tuple[int, Outcome]]]


class Backlog:
    """The runs of a sweep that a results file lacks. With `retry`, it lacks those that failed, too."""

    def __init__(self, sweep: Sweep, results: ResultsFile, *, retry: bool) -> None:
        self._sweep, self._results, self._retry = sweep, results, retry
        self._wanted = {identity(run.settings): (point, run) for point in sweep.points for run in point.runs}
        self._digest = cache(_digest)
        self.amends = False
        """Whether the file is to be written even if no run is missing."""
        results.read()
        self._check_origin()
        kept = {identity(row): row for row in results.rows if self._stands(row)}
        for key, (point, run) in self._wanted.items():
            if key in kept and kept[key]["status"] != "failed":
                self._check_inputs(run, kept[key])
                self._warn_if_outdated(point, run, kept[key])
        if strays := len(kept.keys() - self._wanted.keys()):
            log.warning(f"{results.path} keeps {count(strays, 'row')} that this sweep does not ask for or report")
        self.total = len(self._wanted)
        self._missing = [pair for key, pair in self._wanted.items() if key not in kept]

    def __len__(self) -> int:
        return len(self._missing)

    def clear(self, perform: Performer) -> Generator[tuple[Run, Row]]:
        """Each missing run with its row, once that is in the file."""
        # Seed by seed, so that an interrupted sweep has something at every point.
        missing = sorted(self._missing, key=lambda pair: pair[1].settings["seed"])
        names = {name: None for point, run in self._wanted.values() for name in (*point.given, *run.settings)}
        inputs = [self._inputs(run) for _, run in missing]
        self._results.prepare(names, self._stands)
        with closing(perform([run for _, run in missing])) as outcomes:
            for index, outcome in outcomes:
                point, run = missing[index]
                variables = {name: value for name, value in point.given.items() if name not in SETTINGS}
                yield run, self._results.add(variables | run.settings | outcome | {"inputs": inputs[index]})

    def _stands(self, row: Row) -> bool:
        return not (self._retry and row["status"] == "failed" and identity(row) in self._wanted)

    def _check_origin(self) -> None:
        """A file is this sweep's if they have a combination in common, under any seed."""
        ours = {identity(run.settings | {"seed": 0}) for _, run in self._wanted.values()}
        if self._results.rows and ours.isdisjoint(identity(row | {"seed": 0}) for row in self._results.rows):
            raise InputError(f"{self._results.path} holds the results of another sweep; give another --output")

    def _check_inputs(self, run: Run, row: Row) -> None:
        """The first release took a fingerprint only of the files that the settings name."""
        if row.get("inputs") == (inputs := self._inputs(run)):
            return
        path, named, further = self._results.path, self._named(run), dict(self._further(run))
        if row.get("inputs") != _fingerprint(named):
            raise InputError(
                f"{' or '.join([*run.files.values(), *further]) or 'an input'} has changed since {path} was written; "
                "give another --output, or delete that file to start again"
            )
        log.warning(
            f"{path} is from a release that did not note the state of {', '.join(further)}; "
            "if that has changed since, delete the results to start again"
        )
        self._results.amend(row, inputs=inputs)
        self.amends = True

    def _warn_if_outdated(self, point: Point, run: Run, row: Row) -> None:
        """A row of an earlier release stands, even where this release would not give it again."""
        links = None if "events" in run.settings else point.links.get(run.settings["seed"])
        if row["format"] == 1 and has_faults(row):
            change = "drew and repaired injected faults in another way"
        elif links is not None and row.get("links", links) != links:
            change = f"read {run.settings['topology']} as {row['links']:,.0f} links, where this one reads {links:,}"
        else:
            return
        log.warning(
            f"{self._results.path} has rows from a release that {change}. They do not compare with new ones; "
            "give another --output to make them again"
        )

    def _inputs(self, run: Run) -> str | None:
        return _fingerprint(self._named(run) + [digest for _, digest in self._further(run)])

    def _named(self, run: Run) -> list[bytes]:
        return [self._digest(path) for _, path in sorted(run.files.items())]

    def _further(self, run: Run) -> Iterator[tuple[str, bytes]]:
        """What else a run reads: the modules or the class of its protocol, and the file under a reduction."""
        own = self._sweep.owns.get(str(run.settings.get("protocol")))
        if isinstance(own, Script):
            for name, module in own.modules.items():
                yield module.path, _digest_of_text(f"{name}\n{module.text}")
        elif own and run.code:
            yield f"the class {own.__name__}", _digest_of_text(run.code)
        inner = re.fullmatch(r"reduction:\d+:(.+)", str(run.settings["topology"]))
        if inner and not is_generator(inner[1]):
            yield inner[1], self._digest(inner[1])


def _fingerprint(digests: list[bytes]) -> str | None:
    """The prefix keeps a spreadsheet from taking it for a number."""
    return f"sha256:{sha256(b''.join(digests)).hexdigest()[:12]}" if digests else None


def _digest_of_text(text: str) -> bytes:
    return sha256(text.encode()).digest()


def _digest(path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
