import io
import json
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from slotweave.files import progress
from slotweave.tools import cli

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def slotweave(monkeypatch, tmp_path):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "FIRST_SECONDS", 3600)  # a slow machine must not change what is printed

    def invoke(*arguments):
        monkeypatch.setattr(sys, "argv", ["slotweave", *map(str, arguments)])
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
            cli.main()
        return Outcome(ended.value.code or 0, out.getvalue(), err.getvalue())

    return invoke


@pytest.fixture
def corpus():
    """The folder of public topology files."""
    if "SLOTWEAVE_CORPUS" not in os.environ:
        pytest.skip("SLOTWEAVE_CORPUS is not set")
    return Path(os.environ["SLOTWEAVE_CORPUS"])
