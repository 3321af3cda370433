"""A node's position among its attributes, under the names that graph tools give it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...files.decimals import finite
from ...files.text import TextFile

_HOLDERS = ("pos", "position", "location", "coordinates", "graphics", "properties")
_BLANKS = ("", "-", "none", "null")


class Place(NamedTuple):
    point: tuple[float, ...]
    """x, y and perhaps z; or longitude, latitude and perhaps altitude."""
    on_earth: bool = False

    @property
    def is_valid_on_earth(self) -> bool:
        return -180 <= self.point[0] <= 360 and -90 <= self.point[1] <= 90


def place_of(file: TextFile, where: int | str, attributes: Mapping[str, Any]) -> Place | None:
    """None where the node has no position, or the file marks it as unknown."""
    given = {key.lower(): value for key, value in attributes.items() if not _is_unknown(value)}
    latitude = next((key for key in ("latitude", "lat") if key in given), None)
    longitude = next((key for key in ("longitude", "lon", "lng", "long") if key in given), None)
    if latitude and longitude:
        return Place(tuple(finite(file, where, key, given[key]) for key in (longitude, latitude)), on_earth=True)
    if "x" in given and "y" in given and not isinstance(given["x"], list):
        return Place(tuple(finite(file, where, axis, given[axis]) for axis in "xyz" if axis in given))
    for key in _HOLDERS:
        value = given.get(key)
        if isinstance(value, dict) and (place := place_of(file, where, value)):
            return place
        if isinstance(value, str) and key == "pos":
            value = re.split(r"[,\s]+", value.strip("()[]! "))
        if isinstance(value, list) and len(value) in (2, 3) and not any(map(_is_unknown, value)):
            return Place(tuple(finite(file, where, key, part) for part in value))
    return None


def _is_unknown(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _BLANKS)
