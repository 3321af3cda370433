"""ns-2 scenarios: where `$node_(7) set X_ 12.5` puts each node at the start. The Tcl is never run."""

import re

from ....files.decimals import finite
from ....files.errors import InputError
from ....files.text import quoted
from ...topology import Topology
from ..draft import Draft
from ..places import Place
from ..source import Source

_SET = re.compile(r"\$(\S++)\s++set\s++([XYZ])_(?:\s++(.*))?")
_TIMED = re.compile(r"\$\w++\s++at\s++(\S++)\s++[\"{]\s*+\\?(\$(\S++)\s++(?:setdest|set\s++[XYZ]_)[^\"}]*+)")
_NODE = re.compile(r"(\w+)\((\w+)\)|\w+")


def read(source: Source) -> Topology:
    axes: dict[str, dict[str, float]] = {}
    first_lines: dict[str, int] = {}
    moves = 0
    for line, text in enumerate(source.lines(), 1):
        for command in map(str.strip, text.partition("#")[0].split(";")):
            if timed := _TIMED.match(command):
                first_lines.setdefault(timed[3], line)
                if "setdest" in command or timed[1].strip("0.") or len(axes.get(timed[3], ())) == 3:
                    moves += 1
                    continue
                command = timed[2].strip()
            if found := _SET.fullmatch(command):
                node, axis, value = found.groups()
                if not _NODE.fullmatch(node) or re.search(r"[$\[]", value or ""):
                    raise source.error(line, f"{quoted(command)} needs Tcl to be run; give plain numbers")
                number = finite(source, line, f"{axis}_", value)
                first_lines.setdefault(node, line)
                if axes.setdefault(node, {}).setdefault(axis, number) != number:
                    raise source.error(line, f"${node} is repeated with another {axis}_")
            elif re.search(r"\bset\s+[XYZ]_", command):
                raise source.error(line, f'expected a line like "$node_(0) set X_ 12.5", not {quoted(command)}')
    if not axes:
        raise InputError(f'{source.name}: no line places a node, as "$node_(0) set X_ 12.5" would')
    draft = Draft(source)
    one_array = len({node.partition("(")[0] for node in first_lines}) == 1
    for node, line in first_lines.items():
        point = axes.get(node, {})
        if lacking := [axis for axis in "XY" if axis not in point]:
            raise source.error(line, f"${node} has no initial {lacking[0]}_")
        label = node.rpartition("(")[2].removesuffix(")") if one_array else node
        draft.add(line, label, Place((point["X"], point["Y"], point.get("Z", 0.0))))
    return draft.at_the_start(moves)
