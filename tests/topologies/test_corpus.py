import json
import os
from pathlib import Path

import pytest

from slotweave.emulator import run
from slotweave.topologies import load

FOLDER = os.environ.get("SLOTWEAVE_CORPUS")
ENTRIES = json.loads(Path(FOLDER, "index.json").read_text(encoding="utf-8")) if FOLDER else []
each_file = pytest.mark.parametrize("entry", ENTRIES, ids=[entry["path"] for entry in ENTRIES])


@each_file
def test_public_files_give_the_known_answers(slotweave, corpus, entry):
    facts = slotweave("topology", corpus / entry["path"], *entry["args"], "--json").json
    assert {key: facts[key] for key in entry["expected"]} == entry["expected"]


@each_file
def test_public_files_get_valid_schedules(corpus, entry):
    topology = load(corpus / entry["path"], range=float(entry["args"][1]) if entry["args"] else None)
    for protocol in ("serena", "dband"):
        result = run(topology, protocol)
        assert (result.complete, result.valid) == (True, True), protocol
