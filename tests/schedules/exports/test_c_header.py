import shutil
import subprocess

import pytest

from slotweave.emulator import run
from slotweave.schedules import save, verify

pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")


def printed(result, folder, body):
    save(result, folder / "s.h")
    (folder / "main.c").write_text(f'#include <stdio.h>\n#include "s.h"\nint main(void) {{ {body} }}\n')
    gcc = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([*gcc, "main.c", "-o", "main"], cwd=folder, check=True)
    return subprocess.check_output([folder / "main"], text=True).split()


@pytest.mark.parametrize(("rule", "downward"), [("strategic", 1), ("strict", 0)])
def test_the_header_gives_the_direction_of_play_and_the_parents(tmp_path, rule, downward):
    result = run("path:3", "serena", rule=rule)
    body = r"""
        printf("%d ", SLOTWEAVE_PLAYED_DOWNWARD);
        for (int i = 0; i < SLOTWEAVE_NODE_COUNT; i++) {
            const char *node = slotweave_schedule[i].node, *parent = slotweave_parent_of(node);
            printf("%d:%d:%s ", (int) slotweave_slot_of(node), (int) slotweave_turn_of(node), parent ? parent : "None");
        }
    """
    parents = result.parent or {}
    nodes = [f"{slot}:{2 - slot if downward else slot}:{parents.get(node)}" for node, slot in result.colors.items()]
    assert printed(result, tmp_path, body) == [str(downward), *nodes]
    assert bool(parents) == bool(downward)


def test_the_header_of_a_timetable_holds_its_cells(tmp_path):
    rows = [(0, 3, "2", "1"), (1, 0, "1", "0"), (2, 1, "1", "0")]
    result = verify("path:3", [dict(zip(("slot", "channel", "sender", "receiver"), row, strict=True)) for row in rows])
    body = r"""
        printf("%d %d ", SLOTWEAVE_CELL_COUNT, (int) slotweave_slot_of("0"));
        for (int slot = 0; slot < SLOTWEAVE_FRAME_LENGTH; slot++) {
            const struct slotweave_cell *cell = slotweave_cell_at(slotweave_index_of("0"), slot);
            printf("%d ", cell ? (int) cell->channel : -1);
        }
    """
    assert printed(result, tmp_path, body) == ["3", "-1", "-1", "0", "1"]
