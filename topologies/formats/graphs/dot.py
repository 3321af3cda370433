"""Graphviz DOT. pydot's parser needs milliseconds for each edge, and exponential time for nested subgraphs."""

import re
from collections.abc import Iterator

import numpy as np

from ....files.errors import InputError
from ....files.text import quoted
from ...limits import MAX_LINKS, check_size
from ...topology import Topology
from ..draft import Draft, radio_attributes
from ..numbered import each_rated_link
from ..source import Source
from .tokens import Tokens

_TOKEN = re.compile(
    r"""(?>\s++|//.*+|\#.*+|/\*(?s:.*?)\*/)*+
    (?: (?P<keyword>(?i:strict|graph|digraph|subgraph|node|edge)(?![\w\x80-\U0010ffff]))
      | (?P<arrow>--|->)
      | (?P<word>-?(?:[0-9]++\.[0-9]*+|\.[0-9]++|(?<=-)[0-9]++)|(?>\w|[^\x00-\x7f\s])++)
      | (?P<string>"(?>[^"\\]++|\\(?s:.))*+")
      | (?P<mark>.)
      | (?P<end>\Z) )""",
    re.X,
)
_ANGLE = re.compile("[<>]")
# DOT has no way to write a backslash just before a quote, a line break or the end of a string.
_UNWRITABLE = re.compile(r'(?<!\\)(?>\\\\)*+\\(?:["\n]|\Z)|[\0\r]')


def read(source: Source) -> Topology:
    return _Parser(source).graph()


def write(topology: Topology) -> Iterator[str]:
    for label in filter(_UNWRITABLE.search, topology.labels):
        raise InputError(f"DOT cannot hold the label {quoted(label)}; write JSON instead")
    ids = ['"' + label.replace('"', '\\"') + '"' for label in topology.labels]
    yield "graph {"
    yield from (f'  {key}="{value}";' for key, value in radio_attributes(topology).items())
    if topology.positions is None:
        yield from (f"  {name};" for name in ids)
    else:
        for name, point in zip(ids, topology.positions.tolist(), strict=True):
            yield f'  {name} [pos="{",".join(map(repr, point))}!"];'
    for a, b, ratio in each_rated_link(topology):
        yield f"  {ids[a]} -- {ids[b]}" + (";" if ratio is None else f' [pdr="{ratio!r}"];')
    yield "}"


class _Parser:
    """One method for each rule of the grammar."""

    def __init__(self, source: Source) -> None:
        self.tokens, self.draft = Tokens(source, _TOKEN), Draft(source)
        self.subgraphs: dict[str, set[int]] = {}
        self.recalled = 0
        self.described: dict[int, tuple[int, dict[str, str]]] = {}
        self.link_defaults: dict[str, str] = {}

    def graph(self) -> Topology:
        tokens, draft = self.tokens, self.draft
        self.keyword("strict")
        draft.survey.directed = tokens.text.lower() == "digraph"
        if not self.keyword("graph", "digraph"):
            raise tokens.unexpected('"graph" or "digraph"')
        if tokens.text != "{":
            self.name()
        self.block(set(), 1)
        tokens.accept(";")
        if tokens.kind != "end":
            raise tokens.unexpected("the end of the file after one graph")
        for node, (line, attributes) in self.described.items():
            draft.add_described(line, draft.labels[node], attributes)
        return draft.finish()

    def block(self, members: set[int], depth: int) -> None:
        self.tokens.check_depth(depth)
        self.tokens.expect("{")
        outer = self.link_defaults
        while not self.tokens.accept("}"):
            if not self.tokens.accept(";"):
                self.statement(members, depth)
        self.link_defaults = outer

    def statement(self, members: set[int], depth: int) -> None:
        tokens = self.tokens
        opening = tokens.text.lower()
        if tokens.kind == "keyword" and self.keyword("graph", "node", "edge"):
            if tokens.text != "[":
                raise tokens.unexpected('"[" (a node with a keyword for its name needs quotes)')
            if opening == "edge":
                self.link_defaults = self.link_defaults | self.attributes()
            else:
                self.draft.describe(self.attributes())
            return
        first = None if self.at_subgraph() else self.name()
        if first is not None and tokens.accept("="):
            self.draft.describe({first: self.name()})
            return
        nodes, links = self.operand(first, depth), list[int]()
        members.update(nodes)
        is_node = first is not None and tokens.kind != "arrow"
        while tokens.kind == "arrow":
            tokens.take()
            previous, nodes = nodes, self.operand(None, depth)
            members.update(nodes)
            start = len(self.draft.ends) // 2
            self.link(previous, nodes)
            if self.link_defaults or tokens.kind == "arrow" or tokens.text == "[":
                links += range(start, len(self.draft.ends) // 2)
        if tokens.text == "[" or links:
            self.describe(tokens.line, nodes if is_node else [], links, self.attributes())

    def describe(self, line: int, nodes: list[int], links: list[int], attributes: dict[str, str]) -> None:
        for node in nodes:
            self.described[node] = line, self.described.get(node, (line, {}))[1] | attributes
        for link in links:
            self.draft.survey.read(link, line, self.link_defaults | attributes)

    def operand(self, first: str | None, depth: int) -> list[int]:
        """The nodes of a subgraph or of a list such as `a, b:port`, whose `first` name may have been taken."""
        tokens = self.tokens
        if first is None and self.at_subgraph():
            members: set[int] = set()
            if self.keyword("subgraph") and tokens.text != "{":
                members = self.subgraphs.setdefault(self.name(), members)
                self.recalled += len(members)
                if self.recalled > MAX_LINKS:
                    raise tokens.file.error(tokens.line, f"reused subgraphs are over the limit of {MAX_LINKS:,} nodes")
            if tokens.text == "{":
                self.block(members, depth + 1)
            return list(members)
        nodes = [self.node(self.name() if first is None else first)]
        while tokens.accept(","):
            nodes.append(self.node(self.name()))
        return nodes

    def node(self, label: str) -> int:
        if not label:
            raise self.tokens.file.error(self.tokens.line, "a node's name is empty")
        while self.tokens.accept(":"):
            self.name()
        return self.draft.ids[label]

    def link(self, tails: list[int], heads: list[int]) -> None:
        ends = self.draft.ends
        if len(tails) == len(heads) == 1:
            ends.extend(tails + heads)
            return
        check_size(self.tokens.file.name, links=len(ends) // 2 + len(tails) * len(heads))
        pairs = np.stack(np.meshgrid(np.array(tails, dtype=np.intc), np.array(heads, dtype=np.intc)), axis=-1)
        ends.frombytes(pairs.tobytes())

    def attributes(self) -> dict[str, str]:
        tokens, found = self.tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                if not (tokens.accept(",") or tokens.accept(";")):
                    key = self.name()
                    found[key] = self.name(keywords=True) if tokens.accept("=") else "true"
        return found

    def name(self, *, keywords: bool = False) -> str:
        tokens = self.tokens
        if tokens.kind == "word" or (keywords and tokens.kind == "keyword"):
            return tokens.take()
        if tokens.text == "<":
            return self.markup()
        pieces = []
        while tokens.kind == "string":
            pieces.append(tokens.take()[1:-1].replace("\\\n", "").replace('\\"', '"'))
            if not tokens.accept("+"):
                return "".join(pieces)
        raise tokens.unexpected("a name")

    def markup(self) -> str:
        """An HTML-like string, which ends where its angle brackets balance."""
        tokens, depth = self.tokens, 0
        start, text = tokens.start, tokens.file.text
        for angle in _ANGLE.finditer(text, start):
            depth += 1 if angle[0] == "<" else -1
            if depth == 0:
                tokens.resume(angle.end())
                return text[start + 1 : angle.start()]
        raise tokens.file.error(tokens.line, 'a "<" is not closed')

    def at_subgraph(self) -> bool:
        return self.tokens.text == "{" or (self.tokens.kind == "keyword" and self.tokens.text.lower() == "subgraph")

    def keyword(self, *words: str) -> bool:
        return self.tokens.kind == "keyword" and self.tokens.text.lower() in words and bool(self.tokens.take())
