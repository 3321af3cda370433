"""Each protocol's whole exchange on a small graph. `REWRITE=1 pytest tests/agents/test_transcripts.py` renews them."""

import os
from pathlib import Path

import networkx as nx
import pytest

from slotweave.emulator.emulation import WatchedEmulation
from slotweave.transport.codec import Codec

CROSSED = nx.Graph([(0, 1), (0, 2), (1, 3), (1, 4), (2, 3), (2, 4)])
RUNS = {
    "dband": (CROSSED, "dband", {"tree": {1: 0, 2: 0, 3: 1, 4: 2}}),
    "serena": ("path:4", "serena", {"priority": "id"}),
    "oserena": ("path:4", "oserena", {"priority": "id"}),
    "drand": ("path:3", "drand", {}),
    "vcm": ("grid:2x3", "vcm", {}),
    "flood": ("ring:3", "dband", {"tree": "flood"}),
    "repair": ("path:2", "serena", {"priority": "id", "events": [{"round": 9, "restart": "0"}]}),
}


@pytest.mark.parametrize("name", RUNS)
async def test_transcript(name):
    network, protocol, options = RUNS[name]
    emulation, lines = WatchedEmulation(network, protocol, **options), []
    emulation.tap(messages=True, datagrams=False)
    codec = Codec(emulation.message_classes)
    async with emulation:
        while step := await emulation.step():
            said = [f"  {node} takes color {color}" for node, color in sorted(step.decisions.items())]
            said += [f"  {m.sender} -> {list(m.receivers)} {codec.decode([m.payload])[0]}" for m in step.sent]
            lines += [f"round {step.round}", *said] * bool(said)
    path = Path(__file__).with_name("transcripts") / f"{name}.txt"
    if os.environ.get("REWRITE"):
        path.write_text("\n".join(lines) + "\n")
    assert lines == path.read_text().splitlines()
