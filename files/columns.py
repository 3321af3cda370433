"""What the names in a table's header mean."""

import re
from typing import NamedTuple

_PLACE = "(?:pos|position|coord|coordinate|loc|location|node|utm|gps|geo)?"
_LENGTH = "(?:in)?(?P<unit>[mck]?m|ft|feet|met(?:er|re)s?)?"
_ANGLE = "(?:dd|deg|degrees|wgs84)?"
_NODE = "(?:node|mote|sensor|device|vertex|station|host|router)"
_KEY = "(?:id|name|mac|addr|address|label|no|nr|num|number)"
_END = f"{_NODE}?{_KEY}?"
_PAIRED = f"(?:{_NODE}{_KEY}?|id|end|endpoint|n|v)"

_NAMES = (
    ("x", f"{_PLACE}(?:x|east|easting){_PLACE}{_LENGTH}"),
    ("y", f"{_PLACE}(?:y|north|northing){_PLACE}{_LENGTH}"),
    ("z", f"{_PLACE}z{_PLACE}{_LENGTH}"),
    ("z", f"{_PLACE}(?:alt|altitude|elev|elevation){_LENGTH}"),
    ("latitude", f"{_PLACE}lat(?:itude)?{_ANGLE}"),
    ("longitude", f"{_PLACE}(?:lon|lng|long|longitude){_ANGLE}"),
    ("source", f"{_NODE}?(?:source|src|from){_END}"),
    ("target", f"{_NODE}?(?:target|tgt|dst|dest|destination|to){_END}"),
    ("source", f"(?:tx|sender|transmitter|start|origin){_END}|u|{_PAIRED}[1a]"),
    ("target", f"(?:rx|receiver|end|neighbou?r|peer){_END}|v|{_PAIRED}[2b]"),
    ("pdr", "(?:mean|avg|link)?(?:pdr|prr|(?:packet)?(?:delivery|reception)(?:ratio|rate))(?P<unit>percent|pct)?"),
    ("slot", f"(?:time|tdma)?slot(?:offset|index|{_KEY})?"),
    ("slot", "colou?r"),
    ("channel", "channel(?:offset)?"),
    ("parent", f"parent{_END}"),
    ("node", f"{_NODE}?id"),
    ("node", f"{_NODE}|child"),
    ("node", f"{_NODE}?name"),
    ("node", f"{_NODE}?{_KEY}|macaddress|networkaddress|eui(?:64)?|uid"),
)
"""A role, and names for it in lower case without punctuation. Of two columns with one role, the earlier entry wins."""

UNIT = re.compile(r"\s?[(\[]([^()\[\]]{0,20})[)\]]|\s?(%)")


class Column(NamedTuple):
    at: int
    rank: int
    unit: str


def columns_of(names: list[str]) -> dict[str, list[Column]]:
    """The columns that could play each role, best first."""
    found: dict[str, list[Column]] = {}
    for at, name in enumerate(names[:200]):
        name = name[:100].casefold()
        word, marked = re.sub(r"[\W_]", "", UNIT.sub("", name)), UNIT.search(name)
        for rank, (role, pattern) in enumerate(_NAMES):
            if match := re.fullmatch(pattern, word):
                unit = (marked[1] or marked[2] if marked else match.groupdict().get("unit")) or ""
                found.setdefault(role, []).append(Column(at, rank, re.sub("met(er|re)s?", "m", unit.strip())))
                break
    return {role: sorted(columns, key=lambda column: column.rank) for role, columns in found.items()}
