"""A network: labeled nodes, undirected links, and positions where they are known."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..files.decimals import as_value
from ..files.errors import InputError
from .limits import check_size
from .measured import Measured, ends_of, keys_of, look_up

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

_DIGITS = re.compile(r"([0-9]+)")


@dataclass(frozen=True, eq=False, repr=False)
class Topology:
    """Nodes are numbered from 0 in natural sort order of their labels. Links are held as compressed sparse rows."""

    labels: Sequence[str]
    indptr: Ints
    indices: Ints
    positions: Floats | None = None
    """One row for each node: x, y and perhaps z, in the unit of `range`."""
    range: float | None = None
    """The radio range, where the links come from it."""
    rho: float | None = None
    """Interference range over radio range, where the file gives one."""
    name: str = "network"
    objects: Sequence[Hashable] | None = None
    """The caller's own node objects, where the network came from networkx."""
    measured: Measured | None = None
    """The delivery ratio of each direction, where the file gives them."""
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """What else the file or the networkx graph says of the nodes. See `column`."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The keywords with which `load` gives this network again."""

    @classmethod
    def from_links(
        cls,
        labels: Sequence[str],
        links: ArrayLike,
        *,
        positions: ArrayLike | None = None,
        objects: Sequence[Hashable] | None = None,
        name: str = "network",
        ordered: bool = False,
        measured: Measured | None = None,
        columns: Mapping[str, Sequence[Any]] | None = None,
    ) -> Self:
        """Build from distinct labels and pairs of indexes into them. Repeated links and self-loops collapse."""
        pairs = np.asarray(links, dtype=np.int64).reshape(-1, 2)
        if not len(labels):
            raise InputError(f"{name} has no nodes")
        check_size(name, nodes=len(labels))
        points = None if positions is None else np.asarray(positions, dtype=np.float64)
        columns = columns or {}
        if not ordered:
            order = natural_order(labels)
            labels = [labels[old] for old in order]
            objects = None if objects is None else [objects[old] for old in order]
            points = None if points is None else points[order]
            columns = {title: [values[old] for old in order] for title, values in columns.items()}
            new_ids = np.argsort(order)
            pairs, measured = new_ids[pairs], measured and measured.renumbered(new_ids)
        indptr, indices = _compress(len(labels), pairs)
        check_size(name, links=len(indices) // 2)
        return cls(labels, indptr, indices, points, name=name, objects=objects, measured=measured, columns=columns)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"<Topology {self.name}: {len(self):,} nodes, {self.link_count:,} links>"

    @property
    def link_count(self) -> int:
        return len(self.indices) // 2

    @cached_property
    def degrees(self) -> Ints:
        return np.diff(self.indptr)

    @property
    def nodes(self) -> Sequence[Hashable]:
        """What callers know the nodes by: their networkx objects, or else their labels."""
        return self.labels if self.objects is None else self.objects

    @cached_property
    def ids(self) -> dict[str, int]:
        return {label: node for node, label in enumerate(self.labels)}

    def find(self, node: Hashable, role: str = "node") -> int:
        """The id of a label or a networkx node."""
        label = label_of(node)
        if label not in self.ids:
            raise InputError(f'{role} "{label}" is not in {self.name}, whose nodes look like "{self.labels[0]}"')
        return self.ids[label]

    def neighbors(self, node: int) -> Ints:
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def spread(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Every link out of `nodes`, as (index into `nodes`, neighbor)."""
        counts = self.degrees[nodes]
        source = np.repeat(np.arange(len(nodes)), counts)
        shift = self.indptr[nodes] - (np.cumsum(counts) - counts)
        return source, self.indices[np.arange(len(source)) + shift[source]]

    def links(self) -> Ints:
        """Each link once, as a row (lower id, higher id)."""
        source = np.repeat(np.arange(len(self), dtype=self.indices.dtype), self.degrees)
        once = source < self.indices
        return np.column_stack((source[once], self.indices[once]))

    def column(self, name: str) -> list[Any] | None:
        """Each node's value in a column of the file or an attribute, with None for a blank. Case does not matter.

        Text in a file that is a number is given as one. None if there is no such column.
        """
        titles = {title.casefold(): title for title in self.columns}
        values = self.columns.get(name, self.columns.get(titles.get(name.casefold(), name)))
        if values is not None:
            return list(values if self.objects is not None else map(as_value, values))
        axes = {} if self.positions is None else dict(zip("xyz", self.positions.T, strict=False))
        return axes[name.lower()].tolist() if name.lower() in axes else None

    @cached_property
    def _directions(self) -> Ints:
        return keys_of(np.repeat(np.arange(len(self)), self.degrees), self.indices)

    def linked(self, senders: ArrayLike, receivers: ArrayLike) -> NDArray[np.bool_]:
        return look_up(self._directions, True, keys_of(senders, receivers), False)

    def ratio(self, senders: ArrayLike, receivers: ArrayLike) -> Floats:
        """The share of frames that cross each link in that direction: 1 with no measure, and 0 with no link."""
        ratios = 1.0 if self.measured is None else self.measured.ratio(senders, receivers, 1.0)
        return np.where(self.linked(senders, receivers), ratios, 0.0)

    def audible(self) -> tuple[Ints, Ints]:
        """Every (sender, receiver) that is linked or reaches `interfere_pdr`, sorted, as two arrays."""
        if self.measured is None:
            return ends_of(self._directions)
        return ends_of(distinct(np.append(self._directions, self.measured.keys[self.measured.audible])))

    def relinked(self, links: ArrayLike) -> Self:
        """The same nodes with other links, of which nothing is measured."""
        indptr, indices = _compress(len(self), np.asarray(links, dtype=np.int64).reshape(-1, 2))
        return replace(self, indptr=indptr, indices=indices, measured=None)

    def edited(self, removed: ArrayLike, added: ArrayLike) -> Self:
        """The same nodes, without some links and then with others. The ends of a removed link hear nothing."""
        gone, new = (np.sort(np.asarray(pairs, dtype=np.int64).reshape(-1, 2)) for pairs in (removed, added))
        weights, links = np.array([len(self), 1]), self.links()
        changed = self.relinked(np.vstack((links[~np.isin(links @ weights, gone @ weights)], new)))
        if self.measured is None:
            return changed
        silenced, raised = (keys_of(pairs.ravel(), pairs[:, ::-1].ravel()) for pairs in (gone, new))
        cut, standing = np.intersect1d(silenced, self._directions), np.setdiff1d(self._directions, silenced)
        return replace(changed, measured=self.measured.edited(cut, silenced, np.setdiff1d(raised, standing)))

    def matrix(self) -> Any:
        """The adjacency matrix, as a scipy sparse array."""
        from scipy.sparse import csr_array

        indices, indptr = (each.astype(np.int32, copy=False) for each in (self.indices, self.indptr))  # for old scipy
        return csr_array((np.ones(len(indices), dtype=bool), indices, indptr), shape=(len(self),) * 2)

    @cached_property
    def components(self) -> Ints:
        """The number of each node's connected component, from 0."""
        if self.is_small:
            parent: dict[int, int] = {}
            components, count = np.empty(len(self), dtype=np.int32), 0
            for node in range(len(self)):
                if node not in parent:
                    components[self.search([node], parent)] = count
                    count += 1
            return components

        from scipy.sparse.csgraph import connected_components

        return connected_components(self.matrix(), directed=False)[1]

    @property
    def is_small(self) -> bool:
        """Whether a plain loop searches it in about 10 ms, a twentieth of the time that importing scipy takes."""
        return 10 * len(self) + len(self.indices) <= 100_000

    def search(self, roots: list[int], parent: dict[int, int]) -> list[int]:
        """The nodes that a breadth-first search reaches. Each is entered in `parent`, a root under -1."""
        reached = list(roots)
        parent.update(dict.fromkeys(roots, -1))
        for node in reached:
            for neighbor in self.neighbors(node).tolist():
                if neighbor not in parent:
                    parent[neighbor] = node
                    reached.append(neighbor)
        return reached


def label_of(node: Hashable) -> str:
    """A node's text. The networkx node `(3, 4)` is `3,4`, as on a generated grid."""
    return ",".join(map(str, node)) if isinstance(node, tuple) else str(node)


def natural_order(labels: Sequence[str]) -> list[int]:
    """The indexes that sort labels with their digits read as numbers: n2 before n10."""

    def padded(digits: re.Match[str]) -> str:
        number = digits[0].lstrip("0")
        return f"\0{len(number):08}{number}"

    keys = [(_DIGITS.sub(padded, label), label) for label in labels]
    return sorted(range(len(keys)), key=keys.__getitem__)


def distinct(values: Ints) -> Ints:
    """The sorted distinct values. Sorting is several times faster here than the hash table of `numpy.unique`."""
    values = np.sort(values)
    keep = np.ones(len(values), dtype=bool)
    keep[1:] = values[1:] != values[:-1]
    return values[keep]


def _compress(count: int, pairs: Ints) -> tuple[Ints, Ints]:
    a, b = pairs[pairs[:, 0] != pairs[:, 1]].T
    keys = distinct(np.concatenate((a * count + b, b * count + a)))
    return np.searchsorted(keys, np.arange(count + 1) * count), (keys % count).astype(np.int32)
