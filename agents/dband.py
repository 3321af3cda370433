"""d-band pseudo-scheduling (Joseph and DiPippo), repaired; docs/protocols.md lists the departures from the paper.

Depth j of the tree draws on the palette j mod d, j mod d + d, ..., so only nodes of one depth compete. They are
*rivals* if they are siblings, the parent and a stepparent of some node, or a child and a stepchild of some node. That
third node knows both, and makes the later one in a fixed order wait for the earlier.

1. At the start, DEP-REQ and DEP-PUT announce which earlier rivals' colors will be relayed, RPT-PAR(None) which not.
2. A node with all those colors asks its parent for one with REQ-COL.
3. A parent serves its children in order with PUT-COL, each once its own earlier stepchildren have reported.
4. A node reports its color with RPT-COL, and relays its parent's and earlier stepparents' colors with RPT-PAR.
"""

from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from ..files.errors import log
from .agent import Account, Agent, least_free, named
from .declarations import Setup, parameter, protocol


@named("REQ-COL")
class ReqCol(NamedTuple):
    avoid: tuple[int, ...]


@named("PUT-COL")
class PutCol(NamedTuple):
    node: int
    color: int


@named("RPT-COL")
class RptCol(NamedTuple):
    color: int
    node: int


@named("RPT-PAR")
class RptPar(NamedTuple):
    color: int | None
    node: int


@named("DEP-REQ")
class DepReq(NamedTuple):
    nodes: tuple[int, ...]


@named("DEP-PUT")
class DepPut(NamedTuple):
    nodes: tuple[int, ...]


@lru_cache(maxsize=4096)
def order(node: int) -> tuple[bytes, int]:
    """Lower is earlier. Hashing keeps chains of waiting nodes short, where plain ids can chain a whole level."""
    return sha256(b"%d" % node).digest()[:8], node


def _settle_bands(setup: Setup) -> None:
    """Safe are two more than the levels that a link spans, or one band for each level if that is fewer."""
    (height, span), given = setup.tree_shape(), setup.params["bands"]
    safe = span + 2 if height is None else min(span + 2, height + 1)
    if given is not None and given < safe:
        log.warning("--bands %d is below the safe value for this tree, %d: the schedule may be invalid", given, safe)
    setup.params["bands"] = given or safe


@protocol(rules=("pseudo",), hops=2, needs=("tree",), settle=_settle_bands)
class DBand(Agent):
    """In the paper's symbols, `avoid` is L, `children_avoid` is K and `awaited_stepchildren` is X."""

    messages = (ReqCol, PutCol, RptCol, RptPar, DepReq, DepPut)
    bands: int = parameter(None, "The number of palettes: by default the fewest that are safe", least=1, most=10**7)

    def start(self) -> None:
        assert self.tree
        self.place = parent, depth, children, stepparents, stepchildren = self.tree
        self.asked = parent is None
        self.unheard = {*stepchildren, *stepparents, *(children if depth else ())}
        """Neighbors that still owe their RPT-PAR, DEP-PUT or DEP-REQ, in that order of kinds."""
        self.promised: set[tuple[int, int]] = set()
        """(neighbor, node): that neighbor will relay that node's color."""
        self.avoid: list[int] = []
        self.children_avoid: set[int] = set()
        self.requests: dict[int, tuple[int, ...]] = {}
        self.unserved = sorted(children, key=order, reverse=True)
        self.awaited_stepchildren = sorted(stepchildren, key=order, reverse=True)
        self.lowest_free = (depth + 1) % self.bands
        self.early = tuple(node for node in stepparents if parent is not None and order(node) < order(parent))
        if parent is None:
            self.take(0)
            return
        if depth > 1:
            self.send(parent, DepReq(self.early))
        for stepparent in self.early:
            self.send(stepparent, RptPar(None, stepparent))
        for stepchild in stepchildren:
            its_order = order(stepchild)
            self.send(stepchild, DepPut(tuple([child for child in children if order(child) < its_order])))

    def receive(self, sender: int, message: Any) -> None:
        kind = type(message)  # a match statement here makes a whole run 8% slower
        if kind is RptCol:
            self.pass_on(sender, message.color)
        elif kind is PutCol and message.node == self.id:
            self.take(message.color)
        elif kind is RptPar and sender in self.place.stepchildren:
            self.unheard.discard(sender)
            if message.color is not None:
                self.avoid.append(message.color)
        elif kind is PutCol or (kind is RptPar and message.color is not None):
            self.promised.discard((sender, message.node))
            self.avoid.append(message.color)
        elif kind is DepReq or kind is DepPut:
            self.unheard.discard(sender)
            self.promised.update([(sender, node) for node in message.nodes])
        elif kind is ReqCol:
            self.requests[sender] = message.avoid

    def take(self, color: int) -> None:
        self.decide(color)
        report = RptCol(color, self.id)
        for neighbor in self.place.children + self.place.stepchildren + self.place.stepparents:
            self.send(neighbor, report)

    def pass_on(self, neighbor: int, color: int) -> None:
        """Get a neighbor's color to the later rivals that this node stands between."""
        parent = self.place.parent
        if neighbor == parent:
            for stepparent in self.place.stepparents:
                if stepparent not in self.early:
                    self.send(stepparent, RptPar(color, neighbor))
        elif neighbor in self.early and parent is not None:
            self.send(parent, RptPar(color, neighbor))
        elif neighbor in self.awaited_stepchildren:
            self.awaited_stepchildren.remove(neighbor)
            self.children_avoid.add(color)

    def flush(self) -> None:
        if not (self.asked or self.unheard or self.promised) and self.place.parent is not None:
            self.asked = True
            self.send(self.place.parent, ReqCol(tuple(sorted(set(self.avoid)))))
        while self.unserved and self.unserved[-1] in self.requests:
            if self.awaited_stepchildren and order(self.awaited_stepchildren[-1]) < order(self.unserved[-1]):
                break
            self.serve(self.unserved.pop())

    def serve(self, child: int) -> None:
        bands, avoid = self.bands, self.requests.pop(child)
        color = self.lowest_free = least_free(self.children_avoid, self.lowest_free, bands)
        while color in avoid or color in self.children_avoid:
            color += bands
        self.children_avoid.add(color)
        grant = PutCol(child, color)
        for neighbor in (child, *sorted(self.awaited_stepchildren)):  # those still awaited are the later ones
            self.send(neighbor, grant)

    def waiting_for(self) -> Account:
        place, relaying = self.place, {neighbor for neighbor, _ in self.promised}
        if self.color is not None:
            return None
        if self.asked and place.parent is not None:
            return {"PUT-COL": [place.parent]}
        return {
            "DEP-REQ": self.unheard.intersection(place.children),
            "DEP-PUT": self.unheard.intersection(place.stepparents),
            "RPT-PAR": self.unheard.intersection(place.stepchildren) | relaying.intersection(place.children),
            "PUT-COL": relaying.intersection(place.stepparents),
        }
