"""The exported C, run against a stand-in for the stack. docs/deploying.md has the trials on the real one."""

import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")

MAIN = r"""
#include "slotweave-cells.c"
static void address_of(linkaddr_t *address, uint16_t id) { address->u8[0] = id; }
int main(void) {
    if (slotweave_start(address_of)) printf("parent %d\n", slotweave_parent() ? slotweave_parent()->u8[0] : 0);
}
"""


@pytest.fixture
def boot(slotweave):
    Path("cells.csv").write_text("slot,channel,sender,receiver\n0,0,1,0\n1,3,2,1\n2,0,1,0\n")
    assert slotweave("export", "path:3", "cells.csv", "--to", "contiki-ng", "--output", ".").status == 0
    for header in map(Path, ("contiki.h", "net/linkaddr.h", "net/netstack.h", "net/mac/tsch/tsch.h", "sys/log.h")):
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text('#include "contiki_stand_in.h"\n')
    Path("main.c").write_text(MAIN)

    def compile_and_run(**settings):
        defined = [f"-D{name}={value}" for name, value in ({"SELF": 2, "ROOM": 9, "CHANNELS": 16} | settings).items()]
        gcc = ["gcc", "-Wall", "-Werror", "-I.", f"-I{Path(__file__).parent}", *defined, "main.c", "-o", "main"]
        errors = subprocess.run(gcc, capture_output=True, text=True, check=False).stderr
        return errors or subprocess.check_output(["./main"], text=True)

    return compile_and_run


def test_a_relay_installs_the_shared_cell_its_own_and_its_parent(boot):
    assert boot().splitlines() == [
        "length 5",
        "slot 0, offset 0, options 15, peer 255",
        "slot 1, offset 0, options 1, peer 1",
        "slot 2, offset 3, options 2, peer 3",
        "slot 3, offset 0, options 1, peer 1",
        "coordinator 0",
        "on",
        "parent 1",
    ]


def test_the_sink_is_the_coordinator(boot):
    assert boot(SELF=1).endswith("coordinator 1\non\nparent 0\n")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ROOM": 3}, "no room for the cells"),
        ({"SELF": 9}, "no id of the schedule"),
        ({"CHANNELS": 2}, "at least 4 channels"),
        ({"TSCH_SCHEDULE_CONF_MAX_LINKS": 3}, "must be at least SLOTWEAVE_MOST_LINKS"),
        ({"ROUTING_CONF_RPL_LITE": 1}, "RPL would choose parents"),
    ],
)
def test_a_node_that_cannot_follow_the_timetable_says_so_and_stays_off(boot, settings, message):
    printed = boot(**settings)
    assert message in printed and "on" not in printed.splitlines()
