"""Find state that lives outside the agents: one seed must give one result, in any process and on any number of them."""

import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...emulator.engine.errors import ShardError
from ...emulator.setup.programs import Program, Script
from ...files.errors import InputError
from .cases import Case
from .guards import hushed, loops_broken
from .trials import Bench, Failure

Outcome = Mapping[str, Any]

_REPEATS = 4
_MOST_SECONDS = 120
_CAUSES = {
    "runs": "Does it keep state on its class or module, or draw from anything but self.random?",
    "hash seeds": "Does it go by the order of a set of texts, or by hash()?",
    "workers": "Do nodes share an object on their class or module?",
}


class NoProcessError(Exception):
    """The protocol cannot be run in another process."""


def between_runs(bench: Bench, cases: Iterable[Case]) -> Failure | None:
    """The first case whose runs differ. They share one class, as they do in a notebook or a sweep."""
    protocol = bench.protocol.load() if isinstance(bench.protocol, Script) else bench.protocol
    same = replace(bench, protocol=protocol, expect=None, runs=0)
    try:
        for case in cases:
            first = same.run(case).outcome
            for _ in range(_REPEATS - 1):
                if (again := same.run(case).outcome) != first:
                    return _failure(replace(case, compare="runs"), ("in one run", first), ("in another", again))
        return None
    finally:
        bench.runs += same.runs


def between_hash_seeds(bench: Bench, cases: Sequence[Case], seeds: Iterable[int]) -> Failure | None:
    """The first case whose result under one of these hash seeds is not that under seed 1."""
    usual = in_new_process(bench, cases, 1)
    for seed in seeds:
        for case, first, other in zip(cases, usual, in_new_process(bench, cases, seed), strict=True):
            if first != other:
                sides = ("with PYTHONHASHSEED=1", first), (f"with {seed}", other)
                return _failure(replace(case, compare="hash seeds"), *sides)
    return None


def between_workers(bench: Bench, cases: Iterable[Case]) -> Failure | None:
    plain = replace(bench, expect=None)
    for case in (replace(case, arrivals={}, compare="workers") for case in cases if case.nodes > 1):
        alone = plain.run(case).outcome
        try:
            spread = plain.run(case, workers=2).outcome
        except (ShardError, InputError, OSError, pickle.PicklingError) as error:
            raise NoProcessError(str(error)) from error
        bench.runs += 2
        if alone != spread:
            return _failure(case, ("in one process", alone), ("with --workers 2", spread))
    return None


def in_new_process(bench: Bench, cases: Sequence[Case], hash_seed: int) -> list[Outcome]:
    bench.check_time()
    protocol = bench.protocol if isinstance(bench.protocol, str) else Program(bench.protocol)
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed), "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        order = pickle.dumps((protocol, bench.options, cases))
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        seconds = min(bench.deadline - time.monotonic(), _MOST_SECONDS)
        ended = subprocess.run(command, input=order, env=environment, capture_output=True, timeout=seconds)
    except (OSError, TypeError, pickle.PicklingError, subprocess.TimeoutExpired) as error:
        bench.check_time()
        raise NoProcessError(str(error)) from error
    if ended.returncode:
        raise NoProcessError(ended.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    bench.runs += len(cases)
    return json.loads(ended.stdout.splitlines()[-1])


def serve() -> None:
    """The other end of `in_new_process`."""
    with hushed(), loops_broken():
        protocol, options, cases = pickle.load(sys.stdin.buffer)
        bench = Bench(protocol if isinstance(protocol, str) else protocol.source, options)
        outcomes = [bench.run(case).outcome for case in cases]
    print("\n" + json.dumps(outcomes))


def _failure(case: Case, one: tuple[str, Outcome], other: tuple[str, Outcome]) -> Failure:
    key = next(key for key in ("error", *one[1], *other[1]) if one[1].get(key) != other[1].get(key))
    sides = [f"{key} {where}: {json.dumps(outcome.get(key)):.200}" for where, outcome in (one, other)]
    question = _CAUSES[case.compare or ""]
    return Failure(case, "shared state", "\n".join([f"one seed gives two results. {question}", *sides]))
