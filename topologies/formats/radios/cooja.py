"""Cooja simulations (`.csc`): the motes and the radio medium. Plugins and their scripts are passed over."""

from dataclasses import replace

from ....files.decimals import finite
from ....files.errors import InputError, inapplicable
from ....files.xml_files import Element, elements
from ...topology import Topology
from ..delivery import check_ratio, good_links
from ..draft import Draft
from ..places import Place
from ..source import Source


def read(source: Source) -> Topology:
    simulations = list(elements(source, {"simulation"}))
    if len(simulations) != 1:
        raise InputError(f"{source.name}: a Cooja file has one <simulation>, and this has {len(simulations)}")
    simulation, draft = simulations[0], Draft(source)
    motes = [mote for holder in (simulation, *simulation.all("motetype")) for mote in holder.all("mote")]
    for number, mote in enumerate(motes, 1):
        _add_mote(draft, mote, number)
    medium = next(iter(simulation.all("radiomedium")), Element("radiomedium", {}, simulation.line))
    if medium.all("edge"):
        return _from_edges(draft, medium)
    if source.min_pdr is not None:
        raise inapplicable("min_pdr", f"{source.name}, whose radio medium lists no links")
    own_range, rho = _distance(source, medium, "transmitting_range"), None
    if own_range and (interference := _distance(source, medium, "interference_range")) is not None:
        # A mote that can be heard also interferes, whatever the file says.
        rho = max(1.0, interference / own_range)
    return replace(draft.within(source.range or own_range or None), rho=rho)


def _add_mote(draft: Draft, mote: Element, number: int) -> None:
    label, place = str(number), None
    for interface in mote.all("interface_config"):
        kind = interface.text.strip()
        if kind.endswith("ID"):
            label = interface.value("id") or ""
        elif kind.endswith("Position"):
            compact = interface.all("pos")
            x, y, z = (compact[0].attributes.get(axis) if compact else interface.value(axis) for axis in "xyz")
            values = zip("xyz", (x, y, z or 0), strict=True)
            place = Place(tuple(finite(draft.source, interface.line, axis, value) for axis, value in values))
    draft.add(mote.line, label, place)


def _distance(source: Source, medium: Element, tag: str) -> float | None:
    for element in medium.all(tag):
        distance = finite(source, element.line, tag, element.text.strip())
        if distance < 0:
            raise source.error(element.line, f"{tag} is negative")
        return distance
    return None


def _from_edges(draft: Draft, medium: Element) -> Topology:
    """The directed graph medium lists each direction of a link with its delivery ratio."""
    source, ratios = draft.source, []
    if source.range is not None:
        raise inapplicable("range", f"{source.name}, whose radio medium lists its links")
    for edge in medium.all("edge"):
        far = next(iter(edge.all("dest")), edge)
        draft.link(edge.line, edge.value("source") or "", far.value("radio") or "")
        ratios.append(check_ratio(source, edge.line, finite(source, edge.line, "ratio", far.value("ratio") or 1)))
    draft.warn_of_undeclared()
    return draft.with_links(*good_links(source, draft.pairs(), ratios, symmetric=False))
