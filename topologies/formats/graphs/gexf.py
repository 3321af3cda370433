"""GEXF, as Gephi and networkx write it. It is streamed like GraphML; networkx's reader would expand entities."""

from typing import Any

from ....files.errors import InputError
from ....files.xml_files import Element, elements
from ...topology import Topology
from ..draft import Draft
from ..source import Source

_TIMED = ("start", "end", "timestamp", "timestamps", "intervals")


def read(source: Source) -> Topology:
    draft, names, timed = Draft(source), {}, 0
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for element in elements(source, {"attributes", "node", "edge", "graph", "gexf"}):
        tag, line, attributes = element.tag, element.line, element.attributes
        if tag == "attributes" and (kind := attributes.get("class")) in titles:
            for column in element.all("attribute"):
                title = titles[kind][column.attributes.get("id")] = column.attributes.get("title", "")
                if default := column.value("default"):
                    defaults[kind][title] = default
        elif tag in titles:
            timed += bool(element.all("spells")) or any(key in attributes for key in _TIMED)
            data = defaults[tag] | _values(element, titles[tag])
            if tag == "edge":
                draft.link(line, attributes.get("source"), attributes.get("target"), data)
            else:
                names[draft.add_described(line, attributes.get("id"), data)] = attributes.get("label", "")
        elif tag == "graph":
            draft.survey.directed = attributes.get("defaultedgetype") == "directed"
        elif tag == "gexf":
            break
    else:
        raise InputError(f"{source.name} is XML, but not GEXF")
    if timed:
        source.warn(f"{timed:,} nodes and links exist only at certain times; all are taken at once")
    draft.warn_of_undeclared()
    draft.rename(names)
    return draft.finish()


def _values(element: Element, titles: dict[str, str]) -> dict[str, Any]:
    data: dict[str, Any] = {key: element.attributes[key] for key in ("label", "weight") if key in element.attributes}
    for value in (value.attributes for values in element.all("attvalues") for value in values.all("attvalue")):
        key = str(value.get("for", value.get("id", "")))
        data[titles.get(key, key)] = value.get("value")
    for position in element.all("position"):
        data["graphics"] = dict(position.attributes)
    return data
