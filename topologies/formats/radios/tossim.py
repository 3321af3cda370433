"""TOSSIM topologies: `gain A B dB` for each direction, and `noise NODE dB VARIANCE`. Motes send at 0 dBm."""

import re
from array import array

import numpy as np

from ....files.cells import SPACE
from ....files.decimals import Decimals, finite
from ....files.errors import InputError
from ....files.text import quoted
from ...topology import Topology
from ..delivery import strong_links
from ..draft import Draft
from ..source import Source

_REMARK = re.compile("[#%]|//|```")
_WITH_COMMAS = re.compile(r'\s*"?\w*"?,')


def read(source: Source) -> Topology:
    draft, gains, decimals = Draft(source), array("d"), Decimals(source, SPACE)
    for line, text in enumerate(source.lines(), 1):
        match _cells(text):
            case [keyword, sender, receiver, gain] if keyword.lower() == "gain":
                draft.link(line, _mote(source, line, sender), _mote(source, line, receiver))
                gains.append(decimals.read(line, "the gain", gain))
            case [keyword, node, *_] if keyword.lower() == "noise":
                draft.add(line, _mote(source, line, node))
            case [_, *_]:
                raise source.error(line, f'expected TOSSIM\'s "gain A B dB" or "noise", not {quoted(text.strip())}')
    decimals.check()
    if not gains or min(gains) > 0:
        raise InputError(f'{source.name}: a TOSSIM file needs lines like "gain 1 2 -54.0", with gains of at most 0')
    return draft.with_links(strong_links(source, draft.pairs(), np.asarray(gains), symmetric=False))


def _cells(text: str) -> list[str]:
    """Each line on its own, as one file may mix tabs and spaces. Spreadsheets add quotes, commas or semicolons."""
    text = _REMARK.split(text, maxsplit=1)[0].replace(";", " ")
    return (text.replace(",", " ") if _WITH_COMMAS.match(text) else text).replace('"', "").split()


def _mote(source: Source, line: int, cell: str) -> str:
    """TOSSIM's ids are numbers, so 2 and 2.0 are one mote."""
    number = finite(source, line, "a mote's id", cell)
    if number < 0 or not number.is_integer():
        raise source.error(line, f"a mote's id is {quoted(cell)}, not a whole number")
    return str(int(number))
