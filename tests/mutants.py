"""Show that the tests can fail: break each protocol and each rule in a copy of the source. Run by `make mutants`."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
FOLDERS = ("agents", "emulator", "files", "planners", "schedules", "tools", "topologies", "transport")
SERENA, CHECK = "agents/test_serena.py", "schedules/test_check.py"

MUTANTS = {
    # name: (source file, text, its replacement, tests that must notice)
    "serena": ("agents/serena.py", "relayed=set(survey.ranks)", "relayed=set(list(survey.ranks)[1:])", SERENA),
    "serena, strategic": ("agents/serena.py", "self.duties[parent] |= _EXCEED", "pass", SERENA),
    "serena, pseudo": ("agents/serena.py", ".union(*survey.tree_links.values())", "", SERENA),
    "refine": ("agents/refine.py", "if number % 2 == 0:", "if False:", SERENA),
    "refine, peeling": ("agents/refine.py", "self.highest if number", "self.highest + 3 if number", SERENA),
    "peel": ("agents/refine.py", "(wave, left, ", "(-wave, left, ", SERENA),
    "repair": ("agents/repair.py", "and self.outranking.get(claim)", "and False", "agents/test_repair.py"),
    "oserena": ("agents/oserena.py", "best[room - 1] if len(best) > room else floor", "floor", SERENA),
    "drand": ("agents/drand.py", "self.taken.union(colors)", "self.taken", SERENA),
    "flood": ("agents/flood.py", "(self.is_root and answered)", "self.is_root", SERENA),
    "dband": ("agents/dband.py", "self.unheard or self.promised", "self.unheard", "agents/test_dband.py"),
    "vcm": ("agents/lattice.py", "tile * (column % g1)", "0", "agents/test_vcm.py"),
    "strict rule": ("schedules/rules/hops.py", "in claims if hops % 2 else ()", "in ()", CHECK),
    "strategic rule": ("schedules/check.py", "found += _below_parent(schedule, around)", "pass", CHECK),
    "pseudo rule": ("schedules/rules/hops.py", "first_in_tree[step] | self", "first_in_tree[step] & self", CHECK),
    "interference rule": ("schedules/rules/distances.py", "rho * radio_range", "radio_range", CHECK),
    "sinr rule": ("schedules/rules/distances.py", "(total + self.noise)", "(signal + self.noise)", CHECK),
    "link layer": ("transport/links.py", "number >= frame.expected", "number > frame.expected", "transport"),
    "replay guard": ("transport/channel.py", "if not self._is_new(datagram.serial)", "if False", "transport"),
}


def first_failure(tests, path=None, text=None, replacement=None):
    with tempfile.TemporaryDirectory() as folder:
        for name in FOLDERS:
            shutil.copytree(ROOT / name, Path(folder, "slotweave", name), ignore=shutil.ignore_patterns("__pycache__"))
        if path:
            Path(folder, "slotweave", path).write_text((ROOT / path).read_text().replace(text, replacement))
        command = [sys.executable, "-m", "pytest", "-qx", "--tb=no", "-m", "not slow", *(f"tests/{t}" for t in tests)]
        ended = subprocess.run(
            command, cwd=ROOT, env=os.environ | {"PYTHONPATH": folder}, capture_output=True, text=True
        )
    return next((line.split(" - ")[0] for line in ended.stdout.splitlines() if line.startswith("FAILED")), None)


def main():
    if failure := first_failure({tests for *_, tests in MUTANTS.values()}):
        return f"without any mutant: {failure}"
    survivors = 0
    for name, (path, text, replacement, tests) in MUTANTS.items():
        failure = first_failure([tests], path, text, replacement)
        survivors += failure is None
        print(f"{name:<18} {failure or 'SURVIVED'}", flush=True)
    print(f"{len(MUTANTS) - survivors} passed, {survivors} failed")
    return bool(survivors)


if __name__ == "__main__":
    sys.exit(main())
