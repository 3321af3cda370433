import shlex
from dataclasses import replace

import pytest
import soak
import soak_checks
from soak_cases import Case, draw


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_a_slice_of_the_soak(first):
    assert [failure for seed in range(first, first + 25) if (failure := soak.attempt(seed))] == []


def test_a_case_that_once_failed(tmp_path):
    storm = {"loss": 0.3, "reorder": 0.3, "duplicate": 0.3}
    options = {"seed": 507, "rule": "strategic", "hops": 2, "tree": "shortest", "root": "3", **storm}
    soak_checks.check(Case("gnp:20,p=0.15", None, "oserena", options), tmp_path)


@pytest.mark.parametrize("method", ["serena", "dband", "cascade"])
def test_the_soak_sees_play_disagree_with_the_verdict(method, tmp_path, monkeypatch):
    play, loss = soak_checks.play, {"delivered": 0, "collisions": 1, "tree_collisions": 1}
    monkeypatch.setattr(soak_checks, "play", lambda *given: replace(play(*given), **loss))
    with pytest.raises(AssertionError, match="but Playback"):
        soak_checks.check(Case("ring:7", None, method, {"seed": 0}), tmp_path)


@pytest.mark.parametrize(
    "wanted",
    [
        lambda case: case.events and "loss" in case.options,
        lambda case: case.ratios and "discover" in case.options,
        lambda case: case.added and case.method == "convergecast",
        lambda case: "params" in case.options and case.method == "beacon",
    ],
)
def test_the_printed_command_repeats_the_run(slotweave, tmp_path, wanted):
    case = next(filter(wanted, map(draw, range(999))))
    direct = case.solve(*case.arguments(tmp_path))
    printed = slotweave(*shlex.split(case.command(tmp_path))[1:], "--json").json
    assert printed | {"transport": direct.transport} == direct.to_json()
