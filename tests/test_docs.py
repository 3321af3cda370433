"""The commands and programs in the README and the manual run as written, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TAKES_MINUTES = re.compile(r"slotweave reproduce --plots|python examples/which-protocol/")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def quick(line):
    """A make target is only looked up, and a long sweep only checked."""
    if line.startswith("make "):
        return f"make -n -C '{ROOT}' {line.removeprefix('make ')}"
    if line.startswith("slotweave sweep "):
        return line.partition(" --plot ")[0] + " --check"
    return "" if TAKES_MINUTES.match(line) else line


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page != PAGES[0])) for page in PAGES]
)
def test_every_command_runs_as_written(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    script = "\n".join(quick(line) for block in blocks(page, "sh") for line in block.splitlines())
    if not shutil.which("tshark"):
        script = re.sub(r"(?m)^tshark .*", "", script)
    printed = ""
    for command in (["sh", "-ec", script], *([sys.executable, "-c", code] for code in blocks(page, "python"))):
        ended = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
        assert ended.returncode == 0, ended.stderr
        printed += ended.stdout
    if page == PAGES[0]:
        assert blocks(page, "text")[0] in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
