"""The shape of the repository."""

import ast
import importlib
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from mutants import MUTANTS

ROOT = Path(__file__).parent.parent
ROWS = [{"files"}, {"agents", "transport", "topologies"}, {"schedules"}, {"emulator", "planners"}, {"tools"}]
ROW_OF = {folder: number for number, row in enumerate(ROWS) for folder in row}
SOURCES = [path.relative_to(ROOT) for folder in ROW_OF for path in sorted((ROOT / folder).rglob("*.py"))]


def imported_folders(path):
    package = ["slotweave", *path.parent.parts]
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            targets = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            targets = [base + (node.module.split(".") if node.module else []) + [alias.name] for alias in node.names]
        else:
            continue
        yield from (target[1] for target in targets if target[0] == "slotweave")


def test_a_folder_imports_only_from_rows_below_its_own():
    imports = {(path.parts[0], other) for path in SOURCES for other in imported_folders(path) if other != path.parts[0]}
    assert ("emulator", "agents") in imports
    assert [(folder, other) for folder, other in imports if ROW_OF[other] >= ROW_OF[folder]] == []


def test_every_folder_is_packaged():
    packaging = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    assert set(packaging["packages"]) == {".".join(("slotweave", *path.parent.parts)) for path in SOURCES}
    assert packaging["package-dir"] == {f"slotweave.{folder}": folder for folder in ROW_OF}


def test_no_source_file_passes_350_lines():
    assert [path for path in SOURCES if (ROOT / path).read_text(encoding="utf-8").count("\n") > 350] == []


@pytest.mark.parametrize(
    ("folder", "names"),
    {
        "agents": "Agent Params Place",
        "emulator": "AgentError Emulation ShardError arun run",
        "planners": "plan",
        "schedules": "Playback Result play save",
        "topologies": "InputError Topology from_networkx load to_networkx",
        "tools": "",
        "transport": "",
    }.items(),
)
def test_the_public_names_are_deliberate(folder, names):
    assert getattr(importlib.import_module(f"slotweave.{folder}"), "__all__", []) == names.split()


def test_help_imports_nothing_heavy():
    probe = "import sys, slotweave.tools.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "networkx", "scipy", "asyncio", "rich", "matplotlib"}.isdisjoint(loaded)


@pytest.mark.parametrize("name", MUTANTS)
def test_each_mutant_still_has_its_line_to_break(name):
    path, text, *_ = MUTANTS[name]
    assert (ROOT / path).read_text().count(text) == 1
