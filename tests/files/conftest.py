import logging

import pytest


@pytest.fixture
def warned(caplog):
    """The warnings so far, as one text."""
    caplog.set_level(logging.WARNING, logger="slotweave")
    return lambda: "\n".join(caplog.messages)
