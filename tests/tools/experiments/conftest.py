from pathlib import Path

import pytest

from slotweave.tools.experiments import processes
from slotweave.tools.experiments.runs import perform


@pytest.fixture
def sweep(slotweave, monkeypatch):
    """Sweep this text, with the runs in the test's own process."""
    monkeypatch.setattr(
        processes, "in_processes", lambda runs, count: ((index, perform(run)) for index, run in enumerate(runs))
    )

    def invoke(text, *flags):
        Path("s.toml").write_text(text, encoding="utf-8")
        return slotweave("sweep", "s.toml", *flags)

    return invoke
