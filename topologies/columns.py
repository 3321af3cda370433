"""What the names of columns and attributes mean, in a file of nodes, links or slots."""

from functools import lru_cache

from ..files.columns import Vocabulary
from ..files.tables import Table
from ..files.text import TextFile

_PLACE = "(?:pos|position|coord|coordinate|loc|location|node|utm|gps|geo)?"
_LENGTH = "(?:in)?(?P<unit>[mck]?m|ft|feet|met(?:er|re)s?)?"
_ANGLE = "(?:dd|deg|degrees|wgs84)?"
_NODE = "(?:node|mote|sensor|device|vertex|station|host|router)"
_KEY = "(?:id|name|mac|addr|address|label|no|nr|num|number)"
_END = f"{_NODE}?{_KEY}?"
_PAIRED = f"(?:{_NODE}{_KEY}?|id|end|endpoint|n|v)"
_MEAN = "(?:mean|avg|average|median|link)?"
_PERCENT = "(?P<unit>percent|pct)?"

_NAMES = (
    ("x", f"{_PLACE}(?:x|east|easting){_PLACE}{_LENGTH}"),
    ("y", f"{_PLACE}(?:y|north|northing){_PLACE}{_LENGTH}"),
    ("z", f"{_PLACE}z{_PLACE}{_LENGTH}"),
    ("z", f"{_PLACE}(?:alt|altitude|elev|elevation){_LENGTH}"),
    ("latitude", f"{_PLACE}lat(?:itude)?{_ANGLE}"),
    ("longitude", f"{_PLACE}(?:lon|lng|long|longitude){_ANGLE}"),
    ("source", f"{_NODE}?(?:source|src|from){_END}|lasthopip"),
    ("target", f"{_NODE}?(?:target|tgt|dst|dest|destination|to){_END}|destinationip"),
    ("source", f"(?:tx|sender|transmitter|start|origin){_END}|u|{_PAIRED}[1a]"),
    ("target", f"(?:rx|receiver|end|neighbou?r|peer){_END}|v|{_PAIRED}[2b]"),
    ("neighbors", "(?:neighbou?rs|neighbou?r(?:list|ids|nodes)|adjacent(?:nodes)?|adjacency(?:list)?|peers)"),
    ("neighbors", "neighbou?r[0-9]+"),
    ("pdr", f"{_MEAN}(?:pdr|prr|psr|(?:packet)?(?:delivery|reception|success)(?:ratio|rate)){_MEAN}{_PERCENT}"),
    ("quality", f"(?:mean|avg)?(?:linkquality|(?:link|delivery|reception|success)?probability){_PERCENT}"),
    ("signal", f"{_MEAN}(?:rssi?|signal(?:strength)?|gain|rxpower){_MEAN}(?:dbm?)?"),
    ("slot", f"(?:time|tdma)?slot(?:offset|index|{_KEY})?"),
    ("slot", "colou?r"),
    ("channel", "channel(?:offset)?"),
    ("parent", f"parent{_END}"),
    ("node", f"{_NODE}?id"),
    ("node", f"{_NODE}|child"),
    ("node", f"{_NODE}?name"),
    ("node", f"{_NODE}?{_KEY}|macaddress|networkaddress|eui(?:64)?|uid"),
)
"""A `quality` is a delivery ratio where it runs from 0 to 1. Radios also give one of 0 to 255, which is not."""
_PAIRS = ("x y", "latitude longitude", "source target", "node target", "node slot", "node parent", "node neighbors")

NETWORKS = Vocabulary(
    _NAMES,
    numeric=("x", "y", "latitude", "longitude", "slot", "pdr", "quality"),
    pairs=[(a, b) for a, b in map(str.split, _PAIRS)],
    key="node",
)


def network_table(file: TextFile, after: int = 0) -> Table:
    return Table(file, NETWORKS, after)


@lru_cache(maxsize=256)
def roles_of(keys: tuple[object, ...]) -> dict[str, tuple[str, str]]:
    """The attribute that plays each role in a record with these keys, and its unit."""
    names = [key for key in keys if isinstance(key, str)]
    return {role: (names[best.at], best.unit) for role, (best, *_) in NETWORKS.columns_of(names).items()}
