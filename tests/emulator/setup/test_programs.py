import pickle
import subprocess
import sys

import pytest

from slotweave.emulator import run
from slotweave.emulator.setup.programs import Program
from slotweave.emulator.setup.protocols import find_protocol
from slotweave.topologies import InputError

MAIN = """
import numpy
from slotweave.agents import Agent
from {prefix}steps import STEP

class Stepper(Agent):
    def start(self):
        from {prefix}late.base import BASE
        self.decide(BASE + STEP * self.id)
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a protocol of three files, one of them in a package with no `__init__.py`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write_protocol(folder, step, prefix=""):
        (tmp_path / folder / "late").mkdir(parents=True, exist_ok=True)
        (tmp_path / folder / "stepper.py").write_text(MAIN.format(prefix=prefix))
        (tmp_path / folder / "steps.py").write_text(f"STEP = {step}\n")
        (tmp_path / folder / "late" / "base.py").write_text("BASE = 100\n")
        return f"{folder}.stepper:Stepper" if prefix else f"{folder}/stepper.py:Stepper"

    return write_protocol


@pytest.mark.parametrize("prefix", ["", "."], ids=["file", "module"])
def test_a_protocol_travels_with_its_own_modules(write, tmp_path, prefix):
    script = find_protocol(write("mine", 3, prefix)).script
    assert sum(path.endswith(".py") for path in script.files) == 3
    data = pickle.dumps(Program(script))
    (tmp_path / "mine").rename(tmp_path / "gone")
    elsewhere = (
        "import pickle, sys; from slotweave.emulator import run;"
        "print(run('path:2', pickle.loads(sys.stdin.buffer.read()).load()).colors)"
    )
    assert subprocess.check_output([sys.executable, "-c", elsewhere], input=data) == b"{'0': 100, '1': 103}\n"


@pytest.mark.parametrize("prefix", ["", "."], ids=["file", "module"])
def test_no_module_of_an_earlier_run_is_reused(write, prefix):
    for folder, step in (("first", 1), ("first", 2), ("second", 5)):
        assert run("path:2", write(folder, step, prefix)).colors["1"] == 100 + step


def test_a_fault_in_an_imported_file_names_that_file(write):
    with pytest.raises(InputError, match=r"steps\.py line 1: ZeroDivisionError"):
        run("path:2", write("faulty", "1 / 0"))
    with pytest.raises(InputError, match=r"steps\.py line 1: SyntaxError"):
        run("path:2", write("faulty", "= 1"))


def test_a_missing_module_or_class_is_named(write):
    with pytest.raises(InputError, match="no such file, and no such module"):
        run("path:2", "nowhere.stepper:Stepper")
    with pytest.raises(InputError, match="its agents: Stepper"):
        run("path:2", write("here", 1, ".") + "2")
