"""It works from a wheel, outside the checkout and without the extras."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.slow
def test_a_wheel_without_extras(tmp_path):
    def call(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "tests"))
    tools = tmp_path / "venv" / "bin"
    assert call(sys.executable, "-m", "venv", "venv").returncode == 0
    assert call(tools / "pip", "wheel", "--no-deps", "./source").returncode == 0
    shutil.rmtree(tmp_path / "source")
    assert call(tools / "pip", "install", *tmp_path.glob("*.whl")).returncode == 0

    ran = call(tools / "slotweave", "run", "grid:5x5", "--workers", "2", "--json", "--output", "slots.json")
    assert json.loads(ran.stdout)["valid"]
    for extra, arguments in {
        "plot": ("plot", "grid:5x5", "slots.json", "--output", "map.png"),
        "cluster": ("run", "grid:5x5", "--scheduler", "tcp://127.0.0.1:1"),
    }.items():
        refused = call(tools / "slotweave", *arguments)
        assert refused.returncode == 2 and f'pip install "slotweave[{extra}]"' in refused.stderr
