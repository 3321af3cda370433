"""A schedule or a timetable as a C header, for firmware."""

from collections.abc import Iterator

from ..playback.frame import is_played_downward
from ..result import Result

_OPENING = """\
/* A TDMA {kind}, written by slotweave. Rule: {rule}.
 * {direction} */
#ifndef SLOTWEAVE_SCHEDULE_H
#define SLOTWEAVE_SCHEDULE_H

#include <stdint.h>
#include <string.h>

#define SLOTWEAVE_VALID {valid}
#define SLOTWEAVE_FRAME_LENGTH {slots}
#define SLOTWEAVE_PLAYED_DOWNWARD {downward}
#define SLOTWEAVE_NODE_COUNT {nodes}
#define SLOTWEAVE_HAS_PARENTS {has_parents}
#define SLOTWEAVE_CELL_COUNT {cells}
#define SLOTWEAVE_NO_SLOT (-1)
#define SLOTWEAVE_NO_NODE (-1)

struct slotweave_entry {{
    const char *node;
    int32_t slot;
}};

static const struct slotweave_entry slotweave_schedule[SLOTWEAVE_NODE_COUNT] = {{"""

_UPWARD = "Slots are played upward: slot 0 comes first in each frame."
_DOWNWARD = "Slots are played downward: the highest comes first in each frame, so children send before their parents."

_PARENTS = """\
};

/* Each node's parent, as an index into slotweave_schedule. */
static const int32_t slotweave_parents[SLOTWEAVE_NODE_COUNT] = {"""

_FUNCTIONS = """\
};

/* The index of the node with this label, or SLOTWEAVE_NO_NODE. */
static inline int32_t slotweave_index_of(const char *node)
{
    int32_t i;
    for (i = 0; i < SLOTWEAVE_NODE_COUNT; i++) {
        if (strcmp(slotweave_schedule[i].node, node) == 0) {
            return i;
        }
    }
    return SLOTWEAVE_NO_NODE;
}

/* The slot of the node with this label, or SLOTWEAVE_NO_SLOT. */
static inline int32_t slotweave_slot_of(const char *node)
{
    int32_t i = slotweave_index_of(node);
    return i == SLOTWEAVE_NO_NODE ? SLOTWEAVE_NO_SLOT : slotweave_schedule[i].slot;
}

/* How many slots of a frame pass before that node's own, in either direction of play; or SLOTWEAVE_NO_SLOT. */
static inline int32_t slotweave_turn_of(const char *node)
{
    int32_t slot = slotweave_slot_of(node);
    return SLOTWEAVE_PLAYED_DOWNWARD && slot != SLOTWEAVE_NO_SLOT ? SLOTWEAVE_FRAME_LENGTH - 1 - slot : slot;
}

/* The label of that node's parent, or NULL. */
static inline const char *slotweave_parent_of(const char *node)
{
    int32_t i = slotweave_index_of(node);
    int32_t parent = i == SLOTWEAVE_NO_NODE ? SLOTWEAVE_NO_NODE : slotweave_parents[i];
    return parent == SLOTWEAVE_NO_NODE ? NULL : slotweave_schedule[parent].node;
}
"""

_CELLS = """\
/* A node sends in all of its cells; slotweave_schedule has only the first. The ends are indexes into that table. */
struct slotweave_cell {
    int32_t slot, channel, sender, receiver;
};

static const struct slotweave_cell slotweave_cells[SLOTWEAVE_CELL_COUNT] = {"""

_CELL_AT = """\
};

/* The cell in which the node with this index sends or listens in this slot, or NULL. */
static inline const struct slotweave_cell *slotweave_cell_at(int32_t index, int32_t slot)
{
    const struct slotweave_cell *cell;
    for (cell = slotweave_cells; cell < slotweave_cells + SLOTWEAVE_CELL_COUNT; cell++) {
        if (cell->slot == slot && (cell->sender == index || cell->receiver == index)) {
            return cell;
        }
    }
    return NULL;
}
"""

# Octal escapes end after three digits. A question mark could start a trigraph, and a star could close a comment.
_BYTES = [chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?*' else f"\\{byte:03o}" for byte in range(256)]


def c_header(result: Result) -> Iterator[str]:
    """Labels appear only inside string literals, as UTF-8."""
    schedule, downward = result.schedule, is_played_downward(result.schedule)
    slots, cells = schedule.colors.tolist(), []
    if schedule.cells is not None:
        cells = schedule.cells.tolist()
        senders = {sender for _, _, sender, _ in cells}
        slots = [slot if node in senders else -1 for node, slot in enumerate(slots)]
    yield _OPENING.format(
        kind="schedule" if schedule.cells is None else "timetable",
        rule=schedule.rule,
        direction=_DOWNWARD if downward else _UPWARD,
        valid=int(result.valid),
        slots=result.slots,
        downward=int(downward),
        nodes=result.nodes,
        has_parents=int(schedule.parent is not None),
        cells=len(cells),
    )
    for label, slot in zip(schedule.topology.labels, slots, strict=True):
        literal = "".join([_BYTES[byte] for byte in label.encode(errors="backslashreplace")])
        yield f'    {{"{literal}", {"SLOTWEAVE_NO_SLOT" if slot < 0 else slot}}},'
    yield _PARENTS
    for parent in [-1] * result.nodes if schedule.parent is None else schedule.parent.tolist():
        yield f"    {'SLOTWEAVE_NO_NODE' if parent < 0 else parent},"
    yield _FUNCTIONS
    if cells:
        yield _CELLS
        yield from ("    {{{}, {}, {}, {}}},".format(*cell) for cell in cells)
        yield _CELL_AT
    yield "#endif"
