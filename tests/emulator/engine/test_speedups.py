"""What only large runs use must change nothing."""

import tracemalloc

import pytest
import rogues

from slotweave.emulator import Emulation, run
from slotweave.emulator.engine import mail, shard
from slotweave.emulator.setup import regions


@pytest.mark.parametrize("faults", [{}, {"delay": "1:3"}])
def test_blocks_and_tiles_change_no_result(monkeypatch, faults):
    expected = run("random:60,degree=6", rogues.Witness, **faults).to_json()
    monkeypatch.setattr(mail, "_BLOCK", 7)
    monkeypatch.setattr(shard, "_MANY", 1)
    monkeypatch.setattr(regions, "_STRIP_FITS_IN_CACHE", 10)
    monkeypatch.setattr(regions, "_TILE", 8)
    assert run("random:60,degree=6", rogues.Witness, **faults).to_json() == expected


async def test_agents_share_one_table_of_attribute_names(monkeypatch):
    async def bytes_to_start(many):
        class Wide(rogues.Agent):
            def start(self):
                self.a = self.b = self.c = self.d = self.e = self.f = None

        monkeypatch.setattr(shard, "_MANY", many)
        async with Emulation("path:300", Wide) as emulation:
            tracemalloc.start()
            await emulation.step()
            taken = tracemalloc.get_traced_memory()[0]
            tracemalloc.stop()
            return taken

    assert await bytes_to_start(1) < await bytes_to_start(301) - 300 * 100
