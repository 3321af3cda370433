import logging

import pytest

from slotweave.files.errors import in_command_words
from slotweave.topologies import load


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Load text or bytes as a topology file. Messages name flags, as on the command line."""
    monkeypatch.chdir(tmp_path)

    def load_content(content, name="net", **flags):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        with in_command_words():
            return load(name, **flags)

    return load_content


@pytest.fixture
def links_of():
    """A topology's links as sorted text, such as `a-b b-c`."""
    return lambda topology: " ".join(f"{topology.labels[a]}-{topology.labels[b]}" for a, b in topology.links())


@pytest.fixture
def warned(caplog):
    """The warnings so far, as one text."""
    caplog.set_level(logging.WARNING, logger="slotweave")
    return lambda: "\n".join(caplog.messages)
