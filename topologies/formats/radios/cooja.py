"""Cooja simulations (`.csc`): the motes and the radio medium. Plugins and their scripts are passed over."""

from dataclasses import replace

import numpy as np

from ....files.decimals import finite
from ....files.errors import InputError, inapplicable
from ....files.xml_files import Element, elements
from ...topology import Topology
from ..delivery import DEFAULT_MIN_PDR, check_ratio, good_links
from ..draft import Draft
from ..places import Place
from ..source import Source
from .losses import LogisticLoss, LossyDisk

_LOGISTIC = {"rx_sensitivity": -100, "rssi_inflection_point": -92, "path_loss_exponent": 3, "awgn_sigma": 3}
"""Cooja's defaults, in the order of the model's fields."""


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
    own_range, rho = _distance(source, medium, "transmitting_range"), None
    if own_range and (interference := _distance(source, medium, "interference_range")) is not None:
        # A mote that can be heard also interferes, whatever the file says.
        rho = max(1.0, interference / own_range)
    return replace(_in_range(draft, medium, source.range or own_range or None), rho=rho)


def _in_range(draft: Draft, medium: Element, radio_range: float | None) -> Topology:
    """Links follow the range, or with `--min-pdr` the medium's loss model."""
    source = draft.source
    model = _loss_model(source, medium, radio_range) if radio_range else None
    if model is None or radio_range is None:
        if source.min_pdr is not None:
            raise inapplicable("min_pdr", f"{source.name}, whose radio medium has no loss model with a range")
        return draft.within(radio_range)
    points, pairs = draft.points(), draft.pairs_within(radio_range)
    sent = _ratio(source, medium, "success_ratio_tx", _ratio(source, medium, "success_ratio", 1))
    ratios = sent * model.ratios(np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1))
    if source.min_pdr is not None:
        return replace(draft.with_links(*good_links(source, pairs, ratios, symmetric=True)), range=radio_range)
    if poor := int((ratios < DEFAULT_MIN_PDR).sum()):
        source.warn(
            f"by the radio medium's loss model, {poor:,} of the {len(pairs):,} links in range deliver under half of "
            f"their frames; --min-pdr {DEFAULT_MIN_PDR} would leave them out"
        )
    return draft.within(radio_range)


def _loss_model(source: Source, medium: Element, radio_range: float) -> LossyDisk | LogisticLoss | None:
    kind = medium.text.strip().rpartition(".")[2]
    if kind in ("UDGM", "UDGMConstantLoss"):
        return LossyDisk(radio_range, _ratio(source, medium, "success_ratio_rx", 1), is_constant=kind != "UDGM")
    if kind == "LogisticLoss" and medium.all("transmitting_range"):
        figures = (finite(source, medium.line, tag, medium.value(tag) or default) for tag, default in _LOGISTIC.items())
        return LogisticLoss(radio_range, *figures)
    return None


def _ratio(source: Source, holder: Element, tag: str, default: float) -> float:
    return check_ratio(source, holder.line, finite(source, holder.line, tag, holder.value(tag) or default))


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
        ratios.append(_ratio(source, far, "ratio", 1))
    draft.warn_of_undeclared()
    return draft.with_links(*good_links(source, draft.pairs(), np.array(ratios), symmetric=False))
