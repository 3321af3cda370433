"""TOSSIM topologies: `gain A B dB` for each direction, and `noise NODE dB VARIANCE`. Motes send at 0 dBm."""

from array import array

import numpy as np

from ....files.decimals import Decimals, finite
from ....files.errors import InputError
from ....files.text import quoted
from ...topology import Topology
from ..delivery import strong_links
from ..draft import Draft
from ..source import Source


def read(source: Source) -> Topology:
    draft, gains, decimals = Draft(source), array("d"), Decimals(source, source.table.separator)
    for line, cells in source.table.rows(ragged=True):
        match cells:
            case [keyword, sender, receiver, gain] if keyword.lower() == "gain":
                draft.link(line, _mote(source, line, sender), _mote(source, line, receiver))
                gains.append(decimals.read(line, "the gain", gain))
            case [keyword, node, *_] if keyword.lower() == "noise":
                draft.add(line, _mote(source, line, node))
            case _:
                raise source.error(line, f'expected TOSSIM\'s "gain A B dB" or "noise", not {quoted(" ".join(cells))}')
    decimals.check()
    if not gains or min(gains) > 0:
        raise InputError(f'{source.name}: a TOSSIM file needs lines like "gain 1 2 -54.0", with gains of at most 0')
    return draft.with_links(strong_links(source, draft.pairs(), np.asarray(gains), symmetric=False))


def _mote(source: Source, line: int, cell: str) -> str:
    """TOSSIM's ids are numbers, so 2 and 2.0 are one mote."""
    number = finite(source, line, "a mote's id", cell)
    if number < 0 or not number.is_integer():
        raise source.error(line, f"a mote's id is {quoted(cell)}, not a whole number")
    return str(int(number))
