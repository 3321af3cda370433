"""TOSSIM topologies: `gain A B dB` for each direction, and `noise NODE dB VARIANCE`. Motes send at 0 dBm."""

import re
from array import array

import numpy as np

from ....files.decimals import finite
from ....files.errors import InputError
from ....files.text import quoted
from ...topology import Topology
from ..delivery import strong_links
from ..draft import Draft
from ..source import Source

_REMARK = re.compile("[#%]|//")


def read(source: Source) -> Topology:
    draft, gains = Draft(source), array("d")
    for line, text in enumerate(source.lines(), 1):
        match _REMARK.split(text, maxsplit=1)[0].split():
            case [keyword, sender, receiver, gain] if keyword.lower() == "gain":
                draft.link(line, sender, receiver)
                gains.append(finite(source, line, "the gain", gain))
            case [keyword, node, *_] if keyword.lower() == "noise":
                draft.add(line, node)
            case [_, *_]:
                raise source.error(line, f'expected TOSSIM\'s "gain A B dB" or "noise", not {quoted(text.strip())}')
    if not gains or min(gains) > 0:
        raise InputError(f'{source.name}: a TOSSIM file needs lines like "gain 1 2 -54.0", with gains of at most 0')
    return draft.with_links(strong_links(source, draft.pairs(), np.asarray(gains), symmetric=False))
