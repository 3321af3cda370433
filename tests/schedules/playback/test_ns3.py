"""Our verdicts, confirmed by a radio model that we did not write. It gets the positions, and finds the links itself."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from slotweave.emulator import run
from slotweave.schedules import play, verify
from slotweave.topologies import load

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
RANGE, FRAMES, BROADCAST = 8.5, 20, -1


@pytest.fixture(scope="module")
def motes():
    return load(HERE.parents[2] / "examples" / "motes.csv", range=RANGE)


@pytest.fixture(scope="module")
def ns3(tmp_path_factory, motes):
    """Plays a result, and gives the frames that were received and acknowledged."""
    if not (shutil.which("g++") and Path("/usr/include/ns3/lr-wpan-module.h").exists()):
        (pytest.fail if os.environ.get("REQUIRE_NS3") else pytest.skip)("needs g++ and libns3-dev")
    program = tmp_path_factory.mktemp("ns3") / "slots"
    # Debian's pkg-config flags for ns-3 hold a stray semicolon, so the libraries are named here.
    libraries = [f"-lns3-{name}" for name in ("lr-wpan", "spectrum", "propagation", "mobility", "network", "core")]
    subprocess.run(["g++", "-std=c++17", HERE / "ns3_slots.cc", "-o", program, *libraries], check=True)

    def simulate(result):
        ids = motes.ids
        if result.timetable is None:
            sends = [(slot, ids[node], BROADCAST) for node, slot in result.colors.items()]
        else:
            sends = [(cell["slot"], ids[cell["sender"]], ids[cell["receiver"]]) for cell in result.timetable]
        rows = [(RANGE, FRAMES, result.slots, len(motes)), *motes.positions[:, :2].tolist(), *sends]
        text = "\n".join(" ".join(map(str, row)) for row in rows)
        return tuple(map(int, subprocess.check_output([program], input=text, text=True, timeout=120).split()))

    return simulate


def test_every_broadcast_of_a_strict_schedule_reaches_every_neighbor(ns3, motes):
    result = run(motes, "serena")
    assert result.valid
    assert ns3(result) == (FRAMES * 2 * motes.link_count, 0)


def test_every_frame_of_a_one_channel_timetable_arrives_and_is_acknowledged(ns3, motes):
    result = run(motes, "cascade", channels=1)
    assert result.valid and len(result.timetable) > result.slots
    assert ns3(result) == (FRAMES * len(result.timetable),) * 2


def test_one_wrong_slot_loses_frames(ns3, motes):
    colors = run(motes, "serena").colors
    a, b = (motes.labels[node] for node in motes.neighbors(int(motes.degrees.argmax()))[:2])
    broken = verify(motes, colors | {a: colors[b]})
    assert not broken.valid
    # A real receiver may still decode the first of two frames, which playback never grants.
    assert FRAMES * play(broken).delivered <= ns3(broken)[0] < FRAMES * 2 * motes.link_count
