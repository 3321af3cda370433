"""GeoJSON: each point is a node, named by its feature's id or name."""

import json
import re
from collections import Counter
from typing import Any

from ....files.decimals import finite
from ....files.json_files import json_label
from ...columns import roles_of
from ...topology import Topology
from ..draft import Draft
from ..places import Place
from ..source import Source

_IN_DEGREES = re.compile(r"CRS:?84|\b4(?:326|258|269|283|979)\b")


def recognizes(source: Source) -> bool:
    first = source.json[0] if isinstance(source.json, list) and source.json else source.json
    return isinstance(first, dict) and first.get("type") in ("FeatureCollection", "Feature", "MultiPoint")


def read(source: Source) -> Topology:
    document = source.json if isinstance(source.json, dict) else {"features": source.json}
    features = document.get("features", [document if "geometry" in document else {"geometry": document}])
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise source.error("features", "expected a list of GeoJSON features")
    on_earth = not document.get("crs") or bool(_IN_DEGREES.search(json.dumps(document["crs"])))
    if re.search(r"\b(?:3857|900913)\b", json.dumps(document.get("crs"))):
        source.warn("Web Mercator stretches distances away from the equator; export it in WGS 84 for true meters")
    points, skipped = [], Counter[str]()
    for number, feature in enumerate(features):
        geometry = feature["geometry"] if isinstance(feature.get("geometry"), dict) else {}
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        if kind in ("Point", "MultiPoint") and coordinates and isinstance(coordinates, list):
            points += [
                (f"features[{number}]", feature, one) for one in ([coordinates] if kind == "Point" else coordinates)
            ]
        else:
            skipped[f"of type {kind}" if coordinates else "with no position"] += 1
    if not points:
        raise source.seems("GeoJSON with no points", "only points are read, each as a node")
    draft = Draft(source)
    for label, (where, feature, point) in zip(_labels(source, points), points, strict=True):
        if not isinstance(point, list) or len(point) < 2:
            raise source.error(where, "a point needs a longitude and a latitude")
        place = Place(tuple(finite(source, where, "a coordinate", value) for value in point[:3]), on_earth)
        draft.note(draft.add(where, label, place), _properties(feature))
    topology = draft.within(source.range)
    for kind, count in skipped.items():
        source.warn(f"skipped {count:,} feature(s) {kind}; only points are nodes, and only the range links them")
    return topology


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    return feature["properties"] if isinstance(feature.get("properties"), dict) else {}


def _labels(source: Source, points: list[tuple[str, dict[str, Any], Any]]) -> list[str]:
    """The first of the features' ids and their named properties that tells all points apart, or else numbers."""
    key, _ = roles_of(tuple(_properties(points[0][1]))).get("node", ("name", ""))
    for name_of in (lambda feature: feature.get("id"), lambda feature: _properties(feature).get(key)):
        names = [(where, name_of(feature)) for where, feature, _ in points]
        labels = [json_label(source, where, name) for where, name in names if name not in (None, "")]
        if len(set(labels)) == len(points):
            return labels
    return list(map(str, range(len(points))))
