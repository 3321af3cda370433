"""JSON lists of positions, as FIT IoT-LAB gives them: in a list, under `items`, keyed by name, or grouped by site."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ....files.errors import InputError, inapplicable, log, unknown
from ....files.json_files import json_label
from ....files.text import quoted
from ...columns import roles_of
from ...topology import Topology
from ..draft import Draft
from ..places import place_of
from ..source import Source

_IDS = ("network_address", "id", "node_id", "name", "node", "mac", "uid")
_FIELDS = {"x", "y", "lat", "latitude", "pos", "position", "network_address"}
_LISTS = ("items", "nodes", "positions", "motes")
_HOST = re.compile(r"[\w-]+\.(\w+)\.iot-lab\.info")


class Record(NamedTuple):
    where: str
    key: str
    """What the record is listed under: a name, or its number."""
    site: str | None
    fields: dict[str, Any]


def recognizes(source: Source) -> bool:
    """Whether any record has a position. Bare pairs of whole numbers may be links, so they need the range."""
    if isinstance(source.json, dict) and all(isinstance(source.json.get(axis), list) for axis in "xy"):
        raise source.seems("JSON with a list for each axis", "save a record or a row for each node")
    records = list(_records(source, source.json, "", None))
    if source.range is None and records and all(_is_bare_pair(record) for record in records):
        raise source.seems(
            "a list of pairs, which could be links or positions",
            "give --format nodelink for links, or the radio range with --range",
        )
    return any(place_of(source, record.where, record.fields) for record in records)


def _is_bare_pair(record: Record) -> bool:
    point = record.fields.get("pos")
    return (
        record.where.endswith("]")
        and len(record.fields) == 1
        and isinstance(point, list)
        and set(map(type, point[:2])) == {int}
    )


def read(source: Source) -> Topology:
    records = _of_one_site(source, list(_records(source, source.json, "", None)))
    places = [place_of(source, record.where, record.fields) for record in records]
    axes = max((len(place.point) for place in places if place), default=0)
    if not axes:
        raise InputError(f'{source.name} is JSON with neither links ("links" or "edges") nor positions ("x" and "y")')
    draft, skipped = Draft(source), []
    for (where, key, _, fields), place in zip(records, places, strict=True):
        label = json_label(source, where, _id_of(fields, key))
        if place is None or (len(place.point) < axes and "z" in fields):
            skipped.append(label)
        else:
            draft.note(draft.add(where, label, place), fields)
    topology = draft.within(source.range)
    if skipped:
        log.warning(f'{source.name}: skipped {len(skipped):,} node(s) with no position, such as "{skipped[0]}"')
    _warn_of_other_lists(source, records)
    return topology


def _id_of(fields: dict[str, Any], key: str) -> Any:
    lowered = {name.lower(): value for name, value in fields.items()}
    other, _ = roles_of(tuple(fields)).get("node", ("", ""))
    return next((lowered[name] for name in _IDS if name in lowered), fields.get(other, key) if key.isdigit() else key)


def _warn_of_other_lists(source: Source, records: list[Record]) -> None:
    """A list beside the positions may hold more nodes, or the links."""
    document = source.json if isinstance(source.json, dict) and source.site is None else {}
    used = {re.split(r"[.\[]", record.where)[0] for record in records} | {record.key for record in records}
    for key, value in document.items():
        if key not in used and isinstance(value, list) and value and isinstance(value[0], dict | list):
            source.warn(f"passed over the list {quoted(key)}; only positions are read from this file")


def _records(source: Source, group: Any, path: str, site: str | None) -> Iterator[Record]:
    if isinstance(group, dict) and (key := next((key for key in group if key.lower() in _LISTS), None)):
        named = group.get("site", group.get("location"))
        yield from _records(source, group[key], f"{path}.{key}".lstrip("."), named if isinstance(named, str) else site)
        return
    keyed = isinstance(group, dict)
    for key, member in group.items() if keyed else enumerate(group if isinstance(group, list) else ()):
        where = f"{path}.{key}".lstrip(".") if keyed else f"{path}[{key}]"
        if isinstance(member, list) and len(member) in (2, 3) and all(type(part) in (int, float) for part in member):
            member = {"pos": member}
        if isinstance(member, dict) and _is_node(member):
            host = _HOST.fullmatch(str(member.get("network_address", key)))
            own = member.get("site") or (host[1] if host else site)
            yield Record(where, str(key), None if own is None else str(own), member)
        elif isinstance(member, dict | list) and (
            inner := list(_records(source, member, where, str(key) if keyed else site))
        ):
            yield from inner
        elif not keyed and isinstance(member, dict) and not any(name in member for name in _LISTS):
            yield Record(where, str(key), site, member)
        elif keyed and (member is None or member == {}):
            yield Record(where, str(key), site, {})


def _is_node(member: dict[str, Any]) -> bool:
    return any(key.lower() in _FIELDS for key in member) or isinstance(member.get("location"), dict)


def _of_one_site(source: Source, records: list[Record]) -> list[Record]:
    sites = sorted({record.site for record in records if record.site is not None and _is_node(record.fields)})
    if source.site is None:
        if len(sites) > 1:
            names = ", ".join(sites[:20])
            raise InputError(f"{source.name} covers sites that each have their own origin; choose with --site: {names}")
        return records
    if not sites:
        raise inapplicable("site", f"{source.name}, which names no sites")
    chosen = [record for record in records if (record.site or "").casefold() == source.site.casefold()]
    if not chosen:
        raise unknown("site", source.site, sites[:20])
    return chosen
