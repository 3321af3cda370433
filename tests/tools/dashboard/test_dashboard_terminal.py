"""The dashboard in a real pseudo-terminal."""

import json
import re
import signal
import subprocess
from pathlib import Path

import pytest
from pseudo_terminal import Terminal

from slotweave.emulator import run

HELD = "--pace", 3600
"""Only a key moves the run on."""
AGENTS = """
import os
from slotweave.agents import Agent

class Talker(Agent):
    def start(self):
        print("printed by", self.id)
        os.write(1, b"written\\n")
        self.decide(self.id)

class Failing(Agent):
    def start(self):
        self.wake_in(2)

    def wake(self):
        raise KeyError("lost")

class Stopping(Agent):
    def start(self):
        print("before the stop")
        breakpoint()
        self.decide(self.id)

class Looping(Agent):
    def start(self):
        print("looping")
        while True:
            pass
"""


@pytest.fixture(autouse=True)
def agents(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("agents.py").write_text(AGENTS)


def in_round(number):
    return lambda text: re.search(rf"round +{number} ", text) and "lower bound" in text


def map_rows(text):
    return sum("▀" in line for line in text.split("\n"))


def test_keys_pause_step_and_change_the_pace_and_the_summary_stays():
    with Terminal("run", "grid:20x20", *HELD, "--output", "slots.json") as terminal:
        terminal.until(in_round(0))
        terminal.until(lambda text: map_rows(text) == 20 and "3600 s a round" in text)
        terminal.press(" ")
        terminal.until("paused")
        terminal.press("n")
        terminal.until(in_round(1))
        terminal.press("n\x1b[C")
        terminal.until(in_round(3))
        terminal.resize(150, 44)
        terminal.until(lambda text: map_rows(text) == 40 and "q quit" in text.split("\n")[-1])
        terminal.press("++-")
        terminal.until("5 s a round")
        terminal.press("+" * 9)
        assert in_round(3)(terminal.until("full speed"))
        terminal.press(" ")
        assert terminal.wait() == 0 and terminal.is_restored
        assert re.search(r"▀.*100%.*verdict +valid", terminal.text, re.DOTALL)
    assert json.loads(Path("slots.json").read_text()) == run("grid:20x20").to_json()


@pytest.mark.parametrize(
    ("end", "status", "last_line"),
    [
        (lambda terminal: terminal.press("q"), 130, "the run was interrupted"),
        (lambda terminal: terminal.process.terminate(), -signal.SIGTERM, "DEGREE degree=1"),
    ],
    ids=("q", "SIGTERM"),
)
def test_an_early_end_restores_the_terminal_and_leaves_a_trace(slotweave, end, status, last_line):
    with Terminal("run", "path:5", *HELD, "--trace", "run.trace") as terminal:
        terminal.until(in_round(0))
        assert not terminal.is_restored
        end(terminal)
        assert terminal.wait() == status and terminal.is_restored and b"Traceback" not in terminal.raw
    assert slotweave("replay", "run.trace").out.rstrip().endswith(last_line)


@pytest.mark.slow
def test_an_agent_that_loops_can_be_seen_and_quit():
    with Terminal("run", "path:2", "--protocol", "agents.py:Looping") as terminal:
        terminal.until(lambda text: "looping" in text and "q quit" in text)
        terminal.press("q")
        assert terminal.wait() == 130 and terminal.is_restored


def test_a_failure_is_told_on_a_restored_terminal():
    with Terminal("run", "path:2", "--protocol", "agents.py:Failing") as terminal:
        assert terminal.wait() == 1 and terminal.is_restored
        assert "failed in round 2" in terminal.text and "KeyError: 'lost'" in terminal.text


@pytest.mark.slow
def test_shards_have_rows_and_what_their_agents_print_stays_out_of_the_json():
    arguments = "run", "path:4", "--protocol", "agents.py:Talker", "--workers", 2, "--json"
    with Terminal(*arguments, size=(100, 40), stdout=subprocess.PIPE) as terminal:
        assert terminal.wait() == 0
        assert json.load(terminal.process.stdout)["slots"] == 4
        assert len(re.findall(r"127\.0\.0\.1:\d+ .*100%", terminal.text)) == 2
        assert terminal.text.count("printed by") == terminal.text.count("written") == 4


def test_no_color_and_no_unicode():
    with Terminal("run", "grid:4x4", *HELD, environment={"NO_COLOR": "1", "LC_ALL": "C"}) as terminal:
        terminal.until(in_round(0))
        terminal.press("+" * 12)
        assert terminal.wait() == 0
        assert terminal.raw[terminal.raw.index(b"\x1b[?1049h") :].isascii()
        assert set(re.findall(rb"\x1b\[([0-9;]*)m", terminal.raw)) <= {b"0", b"1", b"2", b"7", b"1;7"}
        assert re.search(r"3,3:\d", terminal.text) and "+ valid" in terminal.text


@pytest.mark.slow
def test_ctrl_z_and_ctrl_c_give_the_terminal_back_and_keys_work_with_a_piped_network():
    with Terminal("run", "-", *HELD, stdin=subprocess.PIPE) as terminal:
        with terminal.process.stdin as pipe:
            pipe.write(b"source,target\na,b\nb,c\n")
        terminal.process.stdin = None
        terminal.until(in_round(0))
        terminal.press("\x1a")  # with no shell above it, the system lets the command go on at once
        terminal.until(lambda text: terminal.raw.count(b"\x1b[?1049h") == 2 and "q quit" in text)
        assert terminal.raw.count(b"\x1b[?1049l") == 1
        terminal.press("nn")
        terminal.until(in_round(1))
        terminal.press("\x03")
        assert terminal.wait() == 130 and terminal.is_restored


def test_replay_plays_the_first_format():
    with Terminal(
        "replay", Path(__file__).parents[1] / "samples" / "format-1.trace", *HELD, size=(100, 30)
    ) as terminal:
        terminal.until(in_round(0))
        terminal.press("+" * 12)
        assert terminal.wait() == 0 and terminal.is_restored
        assert all(
            words in terminal.text for words in ("5 of 5, 1 off", "1 recolored", "the schedule is valid", "SHARDS")
        )


@pytest.mark.parametrize(
    "hosts", [(), pytest.param(("--workers", 2), marks=pytest.mark.slow)], ids=("memory", "workers")
)
def test_a_paused_run_shows_messages_and_nodes_and_goes_back(hosts):
    arguments = "run", "random:12,degree=4", "--protocol", "dband", "--paused", "--focus", 7, "--output", "slots.json"
    with Terminal(*arguments, *hosts) as terminal:
        terminal.until(lambda text: in_round(0)(text) and "NODE 7" in text and "PUT-COL from 0" in text)
        terminal.click("( 9 )")
        terminal.press("nn")
        terminal.until(lambda text: in_round(2)(text) and "NODE 9" in text and "9 -> 0: REQ-COL" in text)
        terminal.press("\x1b[D")
        terminal.until(lambda text: in_round(1)(text) and "1 back" in text and "9 -> 0: REQ-COL" not in text)
        terminal.press("ccc\x1b[F")
        terminal.until(lambda text: "paused at the end" in text and "colored by shard" in text)
        terminal.press("q")
        assert terminal.wait() == 0 and terminal.is_restored
    expected = run("random:12,degree=4", "dband").to_json()
    assert json.loads(Path("slots.json").read_text()) | {"transport": None} == expected | {"transport": None}


@pytest.mark.slow
def test_replay_starts_paused_and_seeks():
    run("grid:4x3", "dband", trace="run.trace")
    with Terminal("replay", "run.trace", "--paused", "--focus", "1,1") as terminal:
        terminal.until(lambda text: in_round(0)(text) and "paused" in text and "NODE 1,1" in text)
        for keys, shown in (("g5\r", in_round(5)), ("\x1b[F", "✓ valid"), ("\x1b[H", in_round(0)), ("?", "Zoom in")):
            terminal.press(keys)
            terminal.until(shown)
        terminal.press("q")
        assert terminal.wait() == 0 and terminal.is_restored and "the schedule is valid" in terminal.text


@pytest.mark.parametrize(
    ("flags", "keys", "status"),
    [
        ((), "\x03", 130),
        pytest.param((), "c\nc\n", 0, marks=pytest.mark.slow),
        pytest.param((), "q\n", 130, marks=pytest.mark.slow),
        pytest.param(("--no-dashboard",), "\x03", 130, marks=pytest.mark.slow),
        pytest.param(("--paused", "--transport", "udp"), "c\nc\n", 0, marks=pytest.mark.slow),
    ],
    ids=("Ctrl-C", "continue", "quit", "no dashboard", "paused"),
)
def test_a_breakpoint_gets_the_terminal(flags, keys, status):
    with Terminal("run", "path:2", "--protocol", "agents.py:Stopping", *flags) as terminal:
        assert "before the stop" in terminal.until("(Pdb)") and terminal.is_restored
        terminal.press("p self.neighbors\n")
        terminal.until(lambda text: "(1,)" in text and text.count("(Pdb)") == 2)
        terminal.settle(0.5)  # readline misses a signal that comes between its prompt and its wait for a key
        terminal.press(keys)
        assert terminal.wait() == status and terminal.is_restored and b"Traceback" not in terminal.raw


@pytest.mark.slow
def test_messages_and_accounts_come_from_a_cluster():
    distributed = pytest.importorskip("distributed")
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, protocol="tcp://", **where) as cluster:
        arguments = "run", "random:12,degree=4", "--protocol", "dband", "--scheduler", cluster.scheduler_address
        with Terminal(*arguments, "--paused", "--focus", 9) as terminal:
            terminal.until(lambda text: in_round(0)(text) and "waits for" in text and "not known" not in text)
            terminal.press("nn")
            terminal.until("9 -> 0: REQ-COL")
            terminal.press(" ")
            assert terminal.wait() == 0 and terminal.is_restored


@pytest.mark.slow
def test_a_free_clock_can_be_watched():
    with Terminal("run", "grid:4x3", "--clock", "free", "--focus", "1,1", size=(100, 40)) as terminal:
        assert terminal.wait() == 0 and terminal.is_restored
        assert all(words in terminal.text for words in ("NODE 1,1", "✓ valid", "SHARDS"))
