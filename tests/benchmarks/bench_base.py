"""This checkout beside an earlier commit, as whole commands on the same interpreter and libraries."""

import compileall
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path

from measure import ROOT, command, interleaved, network, rates, report, sized

SMALL, LARGE = 10_000, 50_000
ROWS = [
    # (repeats, arguments of `run`)
    (3, [network(LARGE), "--protocol", "dband"]),
    (3, [network(2000), "--loss", "0.3"]),
    (5, [network(2000), "--delay", "1:4"]),
    (15, [ROOT / "examples/motes.csv", "--range", "8.5"]),
]


def dependencies(checkout):
    listed = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]["dependencies"]
    return {re.match(r"[\w.-]+", requirement)[0]: requirement for requirement in listed}


def unpack(commit, folder):
    """The environment in which `slotweave` is that commit. It brings the libraries that we no longer use."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, "--"], stdout=subprocess.PIPE)
    if archive.returncode:
        raise SystemExit(f"BASE={commit} is not a commit of this repository")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(package := folder / "slotweave")
    (package / "__init__.py").touch()
    compileall.compile_dir(package, quiet=1)
    if dropped := dependencies(package).keys() - dependencies(ROOT).keys():
        wanted = [dependencies(package)[name] for name in sorted(dropped)]
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--target", folder, *wanted], check=True)
    env = os.environ | {"PYTHONPATH": str(folder)}
    probe = "import slotweave.emulator as emulator; print(emulator.__file__)"
    if not subprocess.check_output([sys.executable, "-Pc", probe], env=env, text=True).startswith(str(folder)):
        raise SystemExit(f"the installed slotweave hides the copy of {commit}")
    return env


def main(commit):
    with tempfile.TemporaryDirectory() as folder:
        then = unpack(commit, Path(folder))
        for marker in ROOT.glob("*/__init__.py"):
            compileall.compile_dir(marker.parent, quiet=1)  # as the copy is, whatever PYTHONDONTWRITEBYTECODE says

        def speed_up(repeats, arguments):
            ours, theirs = interleaved(repeats, command("run", *arguments), command("run", *arguments, env=then))
            work = " ".join(map(str, arguments)).removeprefix(f"{ROOT}/")
            beside = f"times as fast as {commit}, {theirs.seconds:.2f} s"
            report(f"run {work}, {ours.seconds:.2f} s", beside, theirs.seconds / ours.seconds)
            return ours.peak, theirs.peak

        peaks = zip(speed_up(1, [network(SMALL)]), speed_up(3, [network(LARGE)]), strict=True)
        ours, theirs = ((large - small) / 1e3 / sized(LARGE - SMALL) for small, large in peaks)
        report("SERENA, KB for each node added between those", f"({commit}: {theirs:.2f})", ours)
        for row in ROWS:
            speed_up(*row)
        ours, theirs, queues = rates(5, ("slotweave", 20), ("slotweave", 20, sys.executable, then), ("queues", 20))
        beside = f"one asyncio.Queue per node ({commit}: {theirs / queues:.2f})"
        report(f"Gossip, {ours:,.0f} deliveries a second", beside, ours / queues)
