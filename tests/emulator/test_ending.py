import pickle
from pathlib import Path

import pytest

from slotweave.agents import Agent
from slotweave.emulator import Emulation, run
from slotweave.topologies import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"
STABILIZING = f"{EXAMPLES / 'stabilizing.py'}:Stabilizing"


def ticking(color_of, pause=1):
    class Ticker(Agent):
        def start(self):
            self.ticks = -1
            self.wake()

        def wake(self):
            self.ticks += 1
            self.decide(color_of(self.id, self.ticks))
            self.wake_in(pause)

    return Ticker


SETTLES_IN_7 = ticking(lambda node, ticks: node if ticks >= 7 else 0)


@pytest.mark.parametrize("calm", [1, 5, 3000])
def test_a_stable_run_ends_as_a_success_with_its_time_to_settle(calm):
    result = run("path:2", SETTLES_IN_7, until_stable=calm)
    assert (result.complete, result.valid, result.rounds, result.agents["0"].ticks) == (True, True, 7, 7 + calm)


def test_valid_colors_that_keep_changing_are_not_stable():
    restless = ticking(lambda node, ticks: node + 2 * (ticks // 4))
    assert run("path:2", restless, until_stable=4, max_rounds=50).stopped == "max-rounds"
    assert run("path:2", restless, until_stable=3, max_rounds=50).complete


def test_idle_rounds_count_as_calm():
    assert run("path:2", ticking(lambda node, _: node, pause=100), until_stable=50).agents["0"].ticks == 0


def test_max_rounds_comes_first():
    assert [run("path:2", SETTLES_IN_7, until_stable=5, max_rounds=most).complete for most in (11, 12)] == [False, True]


@pytest.mark.parametrize(
    ("agent", "options", "words"),
    [
        (SETTLES_IN_7, {}, "every node has a color, but the nodes were still active"),
        (ticking(lambda *_: 0), {"until_stable": 5}, "did not settle on valid ones"),
        (type("Blank", (SETTLES_IN_7,), {"decide": lambda *_: None}), {}, "no further node got a color"),
    ],
)
def test_the_guard_says_what_it_saw(agent, options, words, caplog):
    assert not run("path:2", agent, hops=1, **options).complete and words in caplog.text


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"loss": 0.2, "raw": True}])
def test_the_stabilizing_example_recovers_from_events(options):
    events = [{"round": 100, "link-up": [node, node + 9]} for node in range(9)] + [{"round": 140, "restart": 3}]
    result = run("ring:18", STABILIZING, until_stable=10, events=events, **options)
    assert result.valid and result.complete and result.details["recolored"] and 100 < result.rounds < 200


async def test_python_reaches_each_agent_in_this_process():
    async with Emulation("path:2", SETTLES_IN_7, until_stable=1) as emulation:
        await emulation.step()
        assert emulation.agents["1"].ticks == 0
        result = await emulation.result()
    assert emulation.agents["1"] is result.agents["1"] and result.agents["1"].color == 1
    assert pickle.loads(pickle.dumps(result)).colors == result.colors
    assert run("path:2", transport="udp").agents["1"].id == 1 and run("path:2", workers=2).agents is None


def test_python_takes_the_reading_flags_and_errors_name_keywords(tmp_path):
    with pytest.raises(InputError, match="range=") as raised:
        run(EXAMPLES / "motes.csv")
    assert "--" not in str(raised.value)
    assert run(EXAMPLES / "motes.csv", range=8.5, trace=tmp_path / "run.trace", progress=True).links == 108
    assert (tmp_path / "run.trace").stat().st_size > 1000
