"""Stream the elements of an XML file. No entity is expanded, and nothing outside the file is opened."""

import re
from collections.abc import Collection, Iterator
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from .limits import MAX_DEPTH, TOO_DEEP
from .text import TextFile

_CHUNK = 1 << 16


class Element:
    """An element, with its tag stripped of any namespace prefix."""

    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: Any, line: int) -> None:
        self.tag, self.attributes, self.line = tag, attributes, line
        self.children: list[Element] = []
        self.pieces: list[str] = []

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def value(self, tag: str) -> str | None:
        """The trimmed text of the first child with that tag."""
        return next((child.text.strip() for child in self.all(tag)), None)


class _Collector(ContentHandler):
    def __init__(self, file: TextFile, wanted: Collection[str], parser: Any) -> None:
        super().__init__()
        self.file, self.wanted, self.parser = file, wanted, parser
        self.open = [Element("", {}, 0)]
        self.finished: list[Element] = []

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(name.rpartition(":")[2], attrs, self.parser.getLineNumber())
        if len(self.open) > MAX_DEPTH:
            raise self.file.error(element.line, TOO_DEEP)
        self.open.append(element)

    def characters(self, content: str) -> None:
        element = self.open[-1]
        if element.tag != "graph":  # the white space between millions of edges
            element.pieces.append(content)

    def endElement(self, name: str) -> None:
        element = self.open.pop()
        (self.finished if element.tag in self.wanted else self.open[-1].children).append(element)


def elements(file: TextFile, wanted: Collection[str]) -> Iterator[Element]:
    """The elements with the wanted tags, as each ends. They are not kept as children of their parents."""
    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser  # brings in urllib and ssl

    if "<!ATTLIST" in file.text:  # a long default, copied into every element, is a bomb too
        raise file.error(file.line_at(file.text.index("<!ATTLIST")), "attribute defaults in a DTD are never expanded")
    # The parser does not fetch an external DTD either way; forbidding it would refuse files that merely name one.
    parser: Any = create_parser(forbid_external=False)
    collector = _Collector(file, wanted, parser)
    parser.setContentHandler(collector)
    # The text is decoded already, and a declaration below a blank line would be refused.
    declaration = re.match(r"\s*+<\?xml\s[^>]*+>", file.text)
    text, start, size = file.text, declaration.end() if declaration else 0, _CHUNK
    try:
        parser.feed("\n" * text.count("\n", 0, start))
        while start < len(text):
            parser.feed(text[start : start + size])
            start += size
            # The parser starts an unfinished token again with each piece, so a long one needs growing pieces.
            size = _CHUNK if collector.finished else 2 * size
            yield from collector.finished
            collector.finished.clear()
        parser.close()
        yield from collector.finished
    except SAXParseException as error:
        raise file.error(error.getLineNumber() or 1, f"not valid XML: {error.getMessage()}") from None
    except DefusedXmlException:
        raise file.error(parser.getLineNumber(), "it declares an XML entity, and those are never expanded") from None
