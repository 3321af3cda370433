"""Show that the tests can fail: break each protocol and each rule in a copy of the source. Run by `make mutants`.

`slotweave check` must notice each mutant of a protocol too. Names on the command line choose some of the mutants.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
FOLDERS = ("agents", "emulator", "files", "planners", "schedules", "tools", "topologies", "transport")
SERENA, CHECK = "agents/test_serena.py", "schedules/test_check.py"
TSCH, PLAYBACK = "schedules/timetables/test_tsch.py", "schedules/playback"
AS_REFERENCE = "--expect tests/references.py:matches_reference"
"""For a mutant whose schedules are valid, and only not the protocol's own."""


class Mutant(NamedTuple):
    path: str
    text: str
    replacement: str
    tests: str
    check: str | None = None
    """The arguments with which `slotweave check` must fail."""


MUTANTS = {
    "serena": Mutant(
        "agents/serena/plain.py", "relayed=set(survey.ranks)", "relayed=set(list(survey.ranks)[1:])", SERENA, "serena"
    ),
    "serena, strategic": Mutant(
        "agents/serena/plain.py", "self.duties[parent] |= _EXCEED", "pass", SERENA, "serena --rule strategic"
    ),
    "serena, pseudo": Mutant(
        "agents/serena/plain.py", ".union(*survey.tree_links.values())", "", SERENA, "serena --rule pseudo"
    ),
    "refine": Mutant(
        "agents/serena/refine.py", "if number % 2 == 0:", "if False:", SERENA, f"serena --refine 2 {AS_REFERENCE}"
    ),
    "refine, peeling": Mutant(
        "agents/serena/refine.py",
        "self.highest if number",
        "self.highest + 3 if number",
        SERENA,
        f"serena --refine 3 {AS_REFERENCE}",
    ),
    "refine, waiting": Mutant(
        "agents/serena/refine.py",
        "not self.ball <= colors.keys()",
        "not self.relayed <= colors.keys()",
        SERENA,
        "serena --refine 1",
    ),
    "peel": Mutant(
        "agents/serena/refine.py", "(wave, left, ", "(-wave, left, ", SERENA, f"serena --priority peel {AS_REFERENCE}"
    ),
    "repair": Mutant("agents/serena/repair.py", "if self.clashes:", "if False:", "agents/test_repair.py", "serena"),
    "oserena": Mutant(
        "agents/serena/oserena.py", "best[room - 1] if len(best) > room else floor", "floor", SERENA, "oserena --hops 3"
    ),
    "drand": Mutant("agents/drand.py", "self.taken.union(colors)", "self.taken", SERENA, "drand"),
    "flood": Mutant("agents/flood.py", "(self.is_root and answered)", "self.is_root", SERENA, "dband --tree flood"),
    "dband": Mutant(
        "agents/dband.py", "self.unheard or self.promised", "self.unheard", "agents/test_dband.py", "dband"
    ),
    "vcm": Mutant("agents/lattice.py", "tile * (column % g1)", "0", "agents/test_vcm.py", "vcm"),
    "cascade": Mutant("agents/cascade.py", "uplinks[node].rank > rank]", "False]", "agents/test_cascade.py", "cascade"),
    "beacon": Mutant(
        "agents/beacon.py",
        "[*self.heard.items(), *hearsay]",
        "[*self.heard.items()]",
        "agents/test_beacon.py",
        "beacon --mac csma",
    ),
    "strict rule": Mutant("schedules/rules/hops.py", "in claims if hops % 2 else ()", "in ()", CHECK),
    "strategic rule": Mutant("schedules/check.py", "found += _below_parent(schedule, around)", "pass", CHECK),
    "pseudo rule": Mutant(
        "schedules/rules/hops.py", "(kin, heard, disturbed)", "(kin, heard, node[other_step])", CHECK
    ),
    "interference rule": Mutant("schedules/rules/distances.py", "rho * radio_range", "radio_range", CHECK),
    "sinr rule": Mutant("schedules/rules/distances.py", "(total + self.noise)", "(signal + self.noise)", CHECK),
    "measured rule": Mutant(
        "schedules/rules/audible.py",
        "earshot(topology, both_ways=False).spread",
        "topology.spread",
        "schedules/test_measured.py",
    ),
    "tsch rule, acks": Mutant(
        "schedules/timetables/check.py", "listening=ends, sending=ends", "listening=[RECEIVER], sending=[SENDER]", TSCH
    ),
    "tsch rule, demand": Mutant(
        "schedules/timetables/check.py", "load.held < load.packets", "load.held < (load.packets > 0)", TSCH
    ),
    "orphans": Mutant("schedules/result.py", " or self.orphan_ids)", ")", CHECK),
    "dead link": Mutant(
        "schedules/playback/gathering.py",
        "clear = linked & tally.radio",
        "clear = tally.radio",
        f"{PLAYBACK}/test_playing.py",
    ),
    "duplicates": Mutant(
        "schedules/playback/forwarding.py", "if not node.handed_over:", "if True:", f"{PLAYBACK}/test_periodic.py"
    ),
    "link layer": Mutant("transport/links.py", "<= numbers * 3 // 4", "<= numbers", "transport"),
    "radio": Mutant("transport/radio.py", "slots.get(other, 0) > slot", "slots.get(other, 0) >= slot", "transport"),
    "discovery": Mutant("transport/discovery.py", "if self._mutual[node])", "if True)", "transport"),
    "replay guard": Mutant("transport/channel.py", "if not self._is_new(datagram.serial)", "if False", "transport"),
}


@contextmanager
def python_with(mutant):
    """A function that runs Python on a copy of the source, and returns what it prints."""
    with tempfile.TemporaryDirectory() as folder:
        for name in FOLDERS:
            shutil.copytree(ROOT / name, Path(folder, "slotweave", name), ignore=shutil.ignore_patterns("__pycache__"))
        if mutant:
            source = (ROOT / mutant.path).read_text()
            Path(folder, "slotweave", mutant.path).write_text(source.replace(mutant.text, mutant.replacement))
        options = {"cwd": ROOT, "env": os.environ | {"PYTHONPATH": folder}, "capture_output": True, "text": True}
        yield lambda *arguments: subprocess.run([sys.executable, *arguments], **options).stdout


def failed_test(python, *tests):
    lines = python("-m", "pytest", "-qx", "--tb=no", "-m", "not slow", *(f"tests/{test}" for test in tests))
    return next((line.split(" - ")[0] for line in lines.splitlines() if line.startswith("FAILED")), None)


def failed_check(python, arguments):
    command = "from slotweave.tools.cli import main; main()"
    report = json.loads(python("-c", command, "check", *arguments.split(), "--json"))
    return None if report["ok"] else "check finds: {problem} on {nodes} nodes, in {seconds} s".format(**report)


def main(names):
    mutants = {name: MUTANTS[name] for name in names or MUTANTS}
    with python_with(None) as python:
        if failure := failed_test(python, *{mutant.tests for mutant in mutants.values()}):
            return f"without any mutant: {failure}"
    survivors = 0
    for name, mutant in mutants.items():
        with python_with(mutant) as python:
            failures = [failed_test(python, mutant.tests)]
            failures += [failed_check(python, mutant.check)] if mutant.check else []
        survivors += None in failures
        print(f"{name:<18} {'; '.join(failure or 'SURVIVED' for failure in failures)}", flush=True)
    print(f"{len(mutants) - survivors} passed, {survivors} failed")
    return bool(survivors)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
