"""The flags that watch a run, without a terminal."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from slotweave.tools.terminal import streams

TALKER = """
import os, sys
from slotweave.agents import Agent

print("imported")

class Talker(Agent):
    def start(self):
        print("printed")
        print("bypassed", file=sys.__stdout__)
        os.write(1, b"written\\n")
        self.decide(self.id)
"""


def test_watching_changes_no_result(slotweave):
    arguments = "run", "random:40", "--protocol", "dband", "--loss", 0.2, "--json"
    watched = slotweave(*arguments, "--transport", "udp", "--trace", "a.trace", "--pcap", "a.pcap", "--pace", 0.001)
    assert watched.json | {"transport": None} == slotweave(*arguments).json | {"transport": None}


def test_progress_is_plain_lines_on_standard_error(slotweave):
    outcome = slotweave("run", "grid:5x5")
    assert ": 25 of 25 nodes decided\n" in outcome.err and "\x1b" not in outcome.err + outcome.out


def test_what_agents_print_goes_to_standard_error(tmp_path):
    (tmp_path / "talker.py").write_text(TALKER)
    command = [sys.executable, "-P", "-c", "from slotweave.tools.cli import main; main()", "run", "path:2", "--json"]
    done = subprocess.run([*command, "--protocol", "talker.py:Talker"], cwd=tmp_path, capture_output=True, text=True)
    assert json.loads(done.stdout)["valid"]
    assert [done.stderr.count(word) for word in ("printed", "bypassed", "written")] == [2, 2, 2]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--dashboard", "standard error is not a terminal"),
        ("--paused", "--paused does not apply without the dashboard"),
        ("--focus a --trace old", "--focus does not apply without the dashboard"),
        ("--paused --clock free", "--paused does not apply to --clock free"),
        ("--pace -1", "--pace must be from 0"),
        ("--pace nan", "--pace must be from 0"),
        ("--pace 1 --clock free", "--pace does not apply to --clock free"),
        ("--pcap old --trace new", "--pcap does not apply without sockets"),
        ("--trace old --pcap ./old --transport udp", "--trace and --pcap both name old"),
        ("--trace new.json --output new.json", "--output and --trace both name new.json"),
        ("--trace links.csv", "it is also the input"),
        ("--trace old --events old", "it is also the input"),
        ("--trace missing/new", "the folder missing does not exist"),
        ("--trace old --protocol dbnad", "unknown protocol"),
    ],
)
def test_a_refused_run_writes_nothing(slotweave, flags, cause):
    files = {"links.csv": "source,target\na,b\n", "old": "kept"}
    for name, text in files.items():
        Path(name).write_text(text)
    outcome = slotweave("run", "links.csv", *flags.split())
    assert outcome.status == 2 and cause in outcome.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("flag", ["--trace", "--pcap"])
def test_a_full_disk_is_named_and_the_result_is_kept(slotweave, flag):
    outcome = slotweave("run", "path:3", flag, "/dev/full", "--transport", "udp", "--output", "kept.json")
    assert outcome.status == 2 and "error: cannot write /dev/full: No space left" in outcome.err
    assert "valid" in outcome.out and json.loads(Path("kept.json").read_text())["valid"]


class WindowsConsole(io.TextIOBase):
    """Like Python's own, it cannot write once its descriptor is a file."""

    def write(self, text):
        raise OSError("The handle is invalid")


def test_print_works_while_a_windows_console_is_diverted(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "IS_WINDOWS", True)
    console = WindowsConsole()
    for name in ("stdout", "stderr", "__stderr__"):
        monkeypatch.setattr(sys, name, console)
    with (tmp_path / "held").open("wb") as held, streams.diverted(streams.STDERR, held.fileno()):
        print("é by an agent")
        print("a warning", file=sys.stderr)
    assert (tmp_path / "held").read_text(encoding="utf-8") == "é by an agent\na warning\n"
    assert sys.stdout is sys.stderr is sys.__stderr__ is console
