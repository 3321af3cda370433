import pytest
import soak


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_a_slice_of_the_soak(first):
    assert [failure for seed in range(first, first + 50) if (failure := soak.attempt(seed))] == []


@pytest.mark.parametrize("seed", [507])
def test_seeds_that_once_failed(seed):
    assert soak.attempt(seed) is None


def test_the_printed_command_repeats_the_run(slotweave):
    case = next(case for case in map(soak.draw, range(99)) if case.events and "loss" in case.options)
    direct = soak.run(case.topology(), case.protocol, **case.options, events=case.tables())
    printed = slotweave(*soak.shlex.split(case.command())[1:], "--json").json
    assert printed | {"transport": direct.transport} == direct.to_json()
