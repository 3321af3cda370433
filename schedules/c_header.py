"""A schedule as a C header, for firmware."""

from collections.abc import Iterator

from .result import Result

_OPENING = """\
/* A TDMA schedule, written by slotweave. Rule: {rule}. */
#ifndef SLOTWEAVE_SCHEDULE_H
#define SLOTWEAVE_SCHEDULE_H

#include <stdint.h>
#include <string.h>

#define SLOTWEAVE_VALID {valid}
#define SLOTWEAVE_FRAME_LENGTH {slots}
#define SLOTWEAVE_NODE_COUNT {nodes}
#define SLOTWEAVE_NO_SLOT (-1)

struct slotweave_entry {{
    const char *node;
    int32_t slot;
}};

static const struct slotweave_entry slotweave_schedule[SLOTWEAVE_NODE_COUNT] = {{"""

_CLOSING = """\
};

/* The slot of the node with this label, or SLOTWEAVE_NO_SLOT. */
static inline int32_t slotweave_slot_of(const char *node)
{
    int32_t i;
    for (i = 0; i < SLOTWEAVE_NODE_COUNT; i++) {
        if (strcmp(slotweave_schedule[i].node, node) == 0) {
            return slotweave_schedule[i].slot;
        }
    }
    return SLOTWEAVE_NO_SLOT;
}

#endif"""

# Octal escapes end after three digits. A question mark could start a trigraph, and a star could close a comment.
_BYTES = [chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?*' else f"\\{byte:03o}" for byte in range(256)]


def c_header(result: Result) -> Iterator[str]:
    """Labels appear only inside string literals, as UTF-8."""
    schedule = result.schedule
    yield _OPENING.format(rule=schedule.rule, valid=int(result.valid), slots=result.slots, nodes=result.nodes)
    for label, color in zip(schedule.topology.labels, schedule.colors.tolist(), strict=True):
        literal = "".join([_BYTES[byte] for byte in label.encode(errors="backslashreplace")])
        yield f'    {{"{literal}", {"SLOTWEAVE_NO_SLOT" if color < 0 else color}}},'
    yield _CLOSING
