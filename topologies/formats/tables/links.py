"""Link lists: two labels in each row, and perhaps a weight, a delivery ratio or a signal strength."""

import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from ....files.cells import SPACE, as_cell, is_number
from ....files.decimals import Decimals
from ....files.errors import inapplicable
from ....files.tables import Table
from ....files.text import quoted
from ...limits import check_size
from ...measured import keys_of
from ...topology import Floats, Ints, Topology, distinct
from ..delivery import PERCENT, across_channels, check_both_ways, good_links, only_strong
from ..draft import Draft
from ..numbered import each_link, plain_pairs
from ..source import Source
from . import doubts, notations

_NO_QUALITY = re.compile(r"loss|error|\b[bp]er\b|etx|cost|dist|length|delay|latency|time|channel", re.I)
_VERDICT = re.compile(r"received|recv|lqi|connected|linked|active|status|exists|^up$", re.I)
_TELLING = re.compile(r"node|source|(?:di)?graph|[-=<>]+")
"""Labels that, without quotes, would pass for a header, another format or an arrow."""
_ATTRIBUTE = re.compile(r"""['"](\w+)['"]: *(?:np\.\w+\()?([-+.\w]+)""")
"""A number in the dictionary that networkx writes after a link."""


def read(source: Source) -> Topology:
    source = notations.plain(source)
    table = source.table
    if source.format is None and not table.columns:
        doubts.check_rows(source, table)
    if len(table.header) in (0, 2) and source.min_pdr is source.min_signal is None:
        pairs = plain_pairs(table.plain_body() or "")
        if pairs is not None and not table.has("pdr"):
            return _numbered(source, pairs)
    return _Rows(source).network()


def write(topology: Topology, separator: str = SPACE) -> Iterator[str]:
    """Between spaces the header is a comment, which networkx and igraph pass over. CSV holds ratios too."""
    cells = [as_cell(label, separator, quote=bool(_TELLING.fullmatch(label))) for label in topology.labels]
    if separator == SPACE or (measured := topology.measured) is None:
        yield "# source target" if separator == SPACE else f"source{separator}target"
        yield from (f"{cells[a]}{separator}{cells[b]}" for a, b in each_link(topology))
        return
    yield separator.join(("source", "target", "pdr"))
    pairs = np.vstack((topology.links(), np.column_stack((measured.senders, measured.receivers))))
    senders, receivers = np.unique(np.vstack((pairs, pairs[:, ::-1])), axis=0).T
    ratios = measured.ratio(senders, receivers, topology.linked(senders, receivers).astype(float))
    for a, b, ratio in zip(senders.tolist(), receivers.tolist(), ratios.tolist(), strict=True):
        yield separator.join((cells[a], cells[b], repr(ratio)))


class _Rows:
    def __init__(self, source: Source) -> None:
        self.source, self.table, self.draft = source, source.table, Draft(source)
        self.decimals = Decimals(source, self.table.separator)
        self.ends = _end_columns(source)
        self.role = "quality" if self.table.has("quality") and not self.table.has("pdr") else "pdr"
        named = enumerate(self.table.header if self.table.columns else ())
        self.verdict_at = next((at for at, name in named if _VERDICT.search(name) and at not in self.ends), None)
        self.spare = self._spare_column()
        self.ratio_at = self._measure_column(self.role, "min_pdr", "delivery ratios")
        self.signal_at = None if source.min_signal is None else self._measure_column("signal", "min_signal", "signals")
        self.channel_at = self.table.column("channel").at if self.table.has("channel", "pdr") else None
        self.channels = array("d")
        self.denied = 0
        self.further: list[str] = []

    def network(self) -> Topology:
        table, draft, (a, b) = self.table, self.draft, self.ends
        for line, cells in table.rows():
            if len(cells) != 2 and not table.columns:
                _check_extras(table, line, cells)
            if not cells[b] and table.has("parent") and not table.has("target"):
                draft.add(line, cells[a])
                continue
            link = draft.link(line, cells[a], cells[b])
            if len(cells) > 2 or self.ratio_at is not None:
                self._measure(link, line, cells)
        self.decimals.check()
        source, pairs = self.source, draft.pairs()
        if source.format is None:
            doubts.check_links(source, draft.labels, pairs, self.further)
        doubts.check_labels(source, draft.labels)
        if self._is_by_channel(pairs):
            return self._by_channel(pairs)
        if not draft.survey.has_measures:
            check_both_ways(source, pairs)
            if self.denied and self.verdict_at is not None:
                name = quoted(table.header[self.verdict_at])
                source.warn(f"{self.denied:,} row(s) are taken as links though their {name} is 0 or false")
        return draft.finish()

    def _measure(self, link: int, line: int, cells: list[str]) -> None:
        table, survey = self.table, self.draft.survey
        if not table.columns and len(cells) > 2 and cells[2].startswith("{"):
            survey.read(link, line, dict(_ATTRIBUTE.findall(" ".join(cells[2:]))))
            return
        if self.ratio_at is not None:
            survey.rate(link, line, self.role, self._name(self.ratio_at), self._ratio(line, cells, self.ratio_at))
        if self.signal_at is not None and (cell := _cell(cells, self.signal_at)):
            survey.signals.add(link, self.decimals.read(line, "the signal strength", re.sub(r"\s*dBm?$", "", cell)))
        if self.channel_at is not None:
            self.channels.append(_number(cells[self.channel_at]))
        if self.ratio_at is self.signal_at is None and self.spare is not None:
            survey.pass_over(_cell(cells, self.spare))
        if self.verdict_at is not None and cells[self.verdict_at].lower() in ("0", "0.0", "false", "no", "down"):
            self.denied += 1
        if not table.columns and len(self.further) < 100_000:
            self.further += cells[2:]

    def _ratio(self, line: int, cells: list[str], at: int) -> float | str:
        """A quality that is no number is handed on as text."""
        cell = _cell(cells, at)
        number = cell.removesuffix("%").strip()
        if self.role == "quality" and self.source.min_pdr is None and not is_number(number):
            return cell
        in_percent = cell.endswith("%") or (self.table.has(self.role) and self.table.column(self.role).unit in PERCENT)
        return self.decimals.read(line, "the delivery ratio", number) / (100 if in_percent else 1)

    def _name(self, at: int) -> str:
        return self.table.header[at] if self.table.columns else "the third column"

    def _spare_column(self) -> int | None:
        """The first column beside the ends that could tell how good a link is."""
        table = self.table
        if not table.columns:
            return 2 if any(len(cells) > 2 for cells in table.sample) else None
        taken = {column.at for role, columns in table.columns.items() if role != "signal" for column in columns}
        named = (
            (at, name)
            for at, name in enumerate(table.header)
            if name and not _NO_QUALITY.search(name) and at != self.verdict_at
        )
        spare = [at for at, _ in named if at not in taken and at not in self.ends]
        return table.column("signal").at if table.has("signal") else next(iter(spare), None)

    def _measure_column(self, role: str, flag: str, noun: str) -> int | None:
        """The column named for the role, or the spare one if the flag asks for it."""
        table = self.table
        if table.has(role):
            return table.column(role).at
        if getattr(self.source, flag) is None:
            return None
        if self.spare is None or table.has("signal") or (role == "signal" and self.spare == self.ratio_at):
            raise inapplicable(flag, f"{self.source.name}, which has no column of {noun}")
        return self.spare

    def _is_by_channel(self, pairs: Ints) -> bool:
        """Whether this is a trace without its first line, and not a list that gives each link one channel."""
        if not self.channels or np.isnan(self.channels).all():
            return False
        directions, channels = keys_of(*pairs.T), np.nan_to_num(self.channels, nan=-1)
        return np.unique(np.vstack((directions, channels)), axis=1).shape[1] > len(distinct(directions))

    def _by_channel(self, pairs: Ints) -> Topology:
        source, survey, channels = self.source, self.draft.survey, np.asarray(self.channels)
        listed: Floats = np.unique(channels[~np.isnan(channels)])
        means = across_channels(pairs, channels, survey.ratios.directions(pairs)[1], listed)
        links, measured = good_links(source, *means, symmetric=True)
        if source.min_signal is not None:
            links = only_strong(source, links, *survey.signals.directions(pairs), symmetric=True)
        return self.draft.with_links(links, measured)


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _number(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-")) if is_number(cell) else math.nan


def _end_columns(source: Source) -> tuple[int, int]:
    table = source.table
    if not table.columns:
        return 0, 1
    if table.columns.keys() <= {"pdr", "quality", "signal", "channel"} and all(
        columns[0].at > 1 for columns in table.columns.values()
    ):
        source.warn(f"took the columns {quoted(table.header[0])} and {quoted(table.header[1])} as the ends of links")
        return 0, 1
    a = "node" if table.has("node") and not table.has("source") else "source"
    b = "parent" if table.has("parent") and not table.has("target") else "target"
    return table.column(a).at, table.column(b).at


def _check_extras(table: Table, line: int, cells: list[str]) -> None:
    """With no header, refuse what is more likely a label with a space, or a list of neighbors, than a weight."""
    advice = "for a node and all its neighbors in each row, give --format neighbors"
    if len(cells) < 2:
        raise table.file.error(line, f"expected the two ends of a link, not {quoted(''.join(cells))}")
    if cells[2].startswith("{") or (len(cells) == 3 and is_number(cells[2])):
        return
    if len(cells) > 5:
        raise table.file.error(
            line, f"{len(cells)} values are too many for a link, and the table is not a square; {advice}"
        )
    if any(len(other) != len(cells) for other in table.sample[:2] + table.sample[-1:]):
        raise table.file.error(
            line,
            f"{len(cells)} values, unlike other rows; a link is two labels and perhaps a weight (quote a label "
            f"that holds a separator; {advice})",
        )


def _numbered(source: Source, pairs: Ints) -> Topology:
    names = distinct(pairs.ravel())
    check_size(source.name, nodes=len(names))
    if names[-1] < 4 * pairs.size:  # a lookup table is ten times faster than bisection
        ids = np.zeros(names[-1] + 1, dtype=np.int32)
        ids[names] = np.arange(len(names))
        links = ids[pairs]
    else:
        links = np.searchsorted(names, pairs)
    labels = list(map(str, names.tolist()))
    topology = Topology.from_links(labels, links, name=source.name, ordered=True)
    if source.format is None:
        doubts.check_links(source, labels, links, ())
    if 3 * topology.link_count < 2 * len(links):
        check_both_ways(source, links)
    return topology
