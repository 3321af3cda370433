"""Every command saves its file and ends without a traceback, whatever has become of its standard streams."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from slotweave.tools.cli import COMMANDS

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")

ARGUMENTS = {
    "run": "grid:4x4 --output saved.json",
    "plan": "grid:4x4 --output saved.json",
    "verify": "grid:4x4 slots.json --output saved.json",
    "play": "grid:4x4 slots.json",
    "export": "grid:4x4 slots.json --to tsch-sim --output saved",
    "topology": "grid:4x4 --output saved.json",
    "vectors": "",
    "plot": "grid:4x4 slots.json --output saved.svg",
    "replay": "run.trace",
    "check": "drand --budget 1",
    "compare": "grid:4x4 --only serena --output saved.csv",
    "sweep": "sweep.toml --workers 1 --output runs.csv --plot saved.svg",
    "reproduce": "twice-degree --output saved.json",
}


def call(words, redirection):
    """Descriptor 0 is a pipe that nobody reads, for the redirection to use."""
    unread, pipe = os.pipe()
    os.close(unread)
    main = [sys.executable, "-P", "-c", "from slotweave.tools.cli import main; main()"]
    try:
        script = f'exec "$@" {redirection} </dev/null'
        return subprocess.run(["sh", "-c", script, "sh", *main, *words], stdin=pipe, capture_output=True, text=True)
    finally:
        os.close(pipe)


@pytest.mark.parametrize("redirection", [">&0 2>&0", pytest.param(">&- 2>/dev/full", marks=pytest.mark.slow)])
def test_a_reader_that_has_had_enough_is_no_failure(slotweave, redirection):
    ended = call(["run", *ARGUMENTS["run"].split()], redirection)
    assert ended.returncode == 0
    assert slotweave("verify", "grid:4x4", "saved.json").status == 0


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("redirection", "status"), [(">&0 2>&-", 0), (">/dev/full", 2)])
def test_every_command_survives(slotweave, tmp_path, command, redirection, status):
    slotweave("run", "grid:4x4", "--output", "slots.json", "--trace", "run.trace")
    (tmp_path / "sweep.toml").write_text('topology = "path:3"')
    ended = call([command, *ARGUMENTS[command].split()], redirection)
    assert ended.returncode == (0 if command == "plot" else status), ended.stderr
    assert "Traceback" not in ended.stderr and "Exception" not in ended.stderr
    assert ("cannot write standard output: No space left" in ended.stderr) == bool(ended.returncode)
    assert bool(list(tmp_path.glob("saved*"))) == ("saved" in ARGUMENTS[command])
