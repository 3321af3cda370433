import subprocess
import sys

import pytest

from slotweave.emulator import run
from slotweave.files import memory
from slotweave.topologies import InputError


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Stand-ins for /proc and the control groups."""
    monkeypatch.setattr(memory, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path / "groups")

    def describe(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return describe


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"proc/meminfo": "MemAvailable: 1000000 kB\nSwapFree: 1000000 kB"}, "this machine can spare 2.0 GB"),
        (
            {
                "proc/self/cgroup": "0::/job/step\n",
                "groups/job/step/memory.max": "max\n",
                "groups/job/memory.max": "900000000\n",
                "groups/job/memory.current": "300000000\n",
                "groups/job/memory.stat": "inactive_file 100000000\n",
            },
            "the limit of this job leaves 700 MB",
        ),
    ],
)
def test_a_run_too_large_for_the_machine_is_refused(machine, files, words):
    machine(files)
    with pytest.raises(InputError, match=f"serena on star:19000 needs about 10.* GB of memory, and {words}"):
        run("star:19000")


@pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v is enforced on Linux")
def test_a_limit_on_the_process_counts():
    script = 'ulimit -v 4000000; exec "$0" -c "from slotweave.tools.cli import main; main()" run star:19000'
    ended = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True, check=False)
    assert ended.returncode == 2 and "(ulimit -v) leaves" in ended.stderr
