"""The shape of the repository."""

import ast
import importlib
import subprocess
import sys
import tomllib
from pathlib import Path

import networkx as nx
import pytest
from mutants import MUTANTS

ROOT = Path(__file__).parent.parent
ROWS = {
    "": ["files", "agents transport topologies", "schedules", "emulator planners", "tools"],
    "emulator": ["setup", "engine", "hosts", "."],
    "tools": ["traces terminal", "dashboard plots", "experiments reproductions checking", "commands", "."],
    "tools/dashboard": ["state", "drawing", "."],
}
"""What is inside a folder, from the lowest row up. A dot stands for its own files."""
FOLDERS = " ".join(ROWS[""]).split()
SOURCES = [path.relative_to(ROOT) for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))]


def imported_files(path):
    package = ["slotweave", *path.parent.parts]
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            targets = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            targets = [base + (node.module.split(".") if node.module else []) + [alias.name] for alias in node.names]
        else:
            continue
        for first, *parts in targets:
            if first == "slotweave":
                places = [Path(*parts), Path(*parts[:-1])]
                files = [file for place in places for file in (Path(f"{place}.py"), place / "__init__.py")]
                yield next(file for file in files if file in SOURCES)


IMPORTS = {path: set(imported_files(path)) - {path} for path in SOURCES}


@pytest.mark.parametrize("folder", ROWS)
def test_a_folder_imports_only_from_rows_below_its_own(folder):
    def room(path):
        return next(iter(path.parent.relative_to(folder).parts), ".")

    row = {name: number for number, names in enumerate(ROWS[folder]) for name in names.split()}
    inside = {path for path in SOURCES if path.is_relative_to(folder)}
    crossings = [(a, b) for a in inside for b in IMPORTS[a] & inside if room(a) != room(b)]
    assert crossings
    assert [(a, b) for a, b in crossings if row[room(b)] >= row[room(a)]] == []


def test_no_files_import_each_other_in_a_circle():
    graph = nx.DiGraph(IMPORTS)
    assert graph.number_of_edges() > len(SOURCES)
    assert [files for files in nx.strongly_connected_components(graph) if len(files) > 1] == []


def test_every_folder_is_packaged():
    packaging = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    assert {path.parent / "__init__.py" for path in SOURCES} <= set(SOURCES)
    assert packaging["package-dir"] == {f"slotweave.{folder}": folder for folder in FOLDERS}


def test_no_source_file_passes_350_lines():
    assert [path for path in SOURCES if (ROOT / path).read_text(encoding="utf-8").count("\n") > 350] == []


@pytest.mark.parametrize(
    ("folder", "names"),
    {
        "agents": "Agent Params Place TimetableAgent known measure parameter protocol",
        "emulator": "AgentError Emulation ShardError arun run",
        "files": "",
        "planners": "plan",
        "schedules": "Playback Result play save verify",
        "topologies": "InputError Topology from_networkx load to_networkx",
        "tools": "check compare plot sweep",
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
