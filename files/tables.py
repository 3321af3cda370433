"""A table as people save it: find the header under titles and comments, then give the rows as cells."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .cells import SPACE, OpenQuote, find_separator, is_number, split, split_loosely
from .columns import UNIT, Column, Vocabulary
from .errors import InputError, log
from .limits import MAX_LINE, check_lines
from .text import TextFile, quoted

_SAMPLE = 200
"""Rows that decide the layout."""
_TITLES = 30
"""Lines that may stand above the header."""
_SILENT_TITLES = 3
"""More lines than this above the header may be data of another kind, and are reported."""
_ROW_LINES = 100
"""Line breaks that the quoted cells of one row may hold."""
# A spreadsheet's #N/A or #REF! is a fault in a row, and no comment.
_COMMENT = re.compile(r"""\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```|"# [^"]*+"[\s,;]*+$|sep=.$)""")
_OPEN_QUOTE = re.compile(r'(?>[^"]++|"[^"]*+")*+(?<![^\s,;|"])"')
_BLANK = re.compile(r"""(?>[\s,;|]|"")*+""")


class Line(NamedTuple):
    number: int
    text: str


class Table:
    """The layout is settled from the first rows. Every later row has to fit it."""

    def __init__(self, file: TextFile, vocabulary: Vocabulary, after: int = 0) -> None:
        """The table may start below line `after`."""
        check_lines(file.name, file.text)
        self.file, self._vocabulary = file, vocabulary
        self.header: list[str] = []
        """The column names, whether or not they are known ones."""
        self.columns: dict[str, list[Column]] = {}
        self._heading = Line(after, "")
        self._hash_starts_labels = False
        lines, comments = self._first_lines(after)
        self._titles: list[Line] = []
        self._find_header(lines, comments)
        body = [line for line in lines if line.number > self._heading.number]
        self.separator = self._separator_under(self._heading, self.header, body)
        self.sample = [split_loosely(line.text, self.separator) for line in body]
        """The cells of the first rows."""
        if not self.columns:
            self._skip_titles(body)
        self.sample_lines = [line.number for line in body[len(body) - len(self.sample) :]]
        self._hash_starts_labels = any(re.match(r"#\w", cells[1]) for cells in self.sample if len(cells) > 1)

    def has(self, *roles: str) -> bool:
        return all(role in self.columns for role in roles)

    def column(self, role: str) -> Column:
        """The one column with that role. Of several that name a row, the first will do."""
        if role not in self.columns:
            raise self.file.error(self._heading.number, f"the header {quoted(self._heading.text)} has no {role} column")
        best, *others = self.columns[role]
        if others and others[0].rank == best.rank and role != self._vocabulary.key:
            names = f"{quoted(self.header[best.at])} and {quoted(self.header[others[0].at])}"
            raise self.file.error(self._heading.number, f"{names} could both be the {role} column; rename one")
        return best

    def rows(
        self, *, header_is_used: bool = False, ragged: bool = False, quietly: bool = False
    ) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number and cells. Under known names, every row has as many cells as the header.

        A `ragged` row may have more. A look ahead goes `quietly`, so that what is passed over is reported once.
        """
        if not quietly:
            self._report_titles(self._titles[:-1] if header_is_used and not self.columns else self._titles)
        width, separator, heading = len(self.header) if self.columns else 0, self.separator, self._heading.text
        lines = enumerate(islice(self.file.lines(), self._heading.number, None), self._heading.number + 1)
        hidden: list[int] = []
        for number, line in lines:
            if len(line) > MAX_LINE:
                raise self._too_long(number)
            if line == heading:
                continue
            if (number == 1 or not line[:1].isalnum()) and self._holds_no_row(line):
                if re.match(r"#\w", line) and len(split_loosely(line, separator)) == len(
                    self.sample[0] if self.sample else ()
                ):
                    hidden.append(number)
                continue
            try:
                cells = split(line, separator)
            except OpenQuote:
                cells = self._split_long_row(number, line, lines)
            if ragged:
                cells += [""] * (width - len(cells))
            yield number, cells if ragged or not width or len(cells) == width else self._fit(number, cells)
        if hidden and not quietly:
            log.warning(
                f"{self.file.name}: skipped {len(hidden):,} commented-out row(s), the first at line {hidden[0]}; "
                "a label that starts with # needs quotes"
            )

    def plain_body(self) -> str | None:
        """The text of the rows, if no line above them has to be reported."""
        if self._titles:
            return None
        above = re.match(rf"(?:.*\n){{{self._heading.number}}}(?>#(?: .*)?\n|\n)*+", self.file.text)
        return self.file.text[above.end() :] if above else None

    def _holds_no_row(self, line: str) -> bool:
        if self._hash_starts_labels and re.match(r"#\w", line):
            return False
        return bool(_COMMENT.match(line) or _BLANK.fullmatch(line))

    def _too_long(self, number: int) -> InputError:
        return self.file.error(number, f"the row is over the limit of {MAX_LINE:,} characters")

    def _first_lines(self, after: int) -> tuple[list[Line], list[Line]]:
        """The first lines with content, and the last comments above them."""
        lines: list[Line] = []
        comments: list[Line] = []
        length = in_quotes = 0
        for number, text in enumerate(islice(self.file.lines(), after, None), after + 1):
            if len(text) > MAX_LINE:
                raise self._too_long(number)
            if in_quotes:
                in_quotes = 0 if text.count('"') % 2 else in_quotes - 1
                lines[-1] = Line(lines[-1].number, f"{lines[-1].text}\n{text}")
            elif text and not self._holds_no_row(text):
                in_quotes = _ROW_LINES if _OPEN_QUOTE.match(text) else 0
                lines.append(Line(number, text))
                length += len(text)
                if len(lines) == _SAMPLE or (length > MAX_LINE // 10 and len(lines) > 5):
                    break
            elif text and not lines and _COMMENT.match(text):
                comments = [*comments[-4:], Line(number, text)]
        if not lines:
            raise InputError(f"{self.file.name} has no rows" + ", only comments" * bool(comments))
        return lines, comments

    def _find_header(self, lines: list[Line], comments: list[Line]) -> None:
        """Take the first line of known names that is as wide as the rows below it, or else the first of any width."""
        misfits = []
        for line in [*lines[:_TITLES], *reversed(comments)]:
            commented = line.number < lines[0].number
            names = _names_in(re.sub(r"^[\s#%/]+(\w+: )?", "", line.text) if commented else line.text, self._vocabulary)
            if not names:
                continue
            below = [other for other in lines if other.number > line.number and other.text != line.text]
            separator = self._separator_under(line, names, below)
            rows = [split_loosely(other.text, separator) for other in below]
            above = [other for other in lines if other.number < line.number]
            alike = [other for other in above if len(split_loosely(other.text, separator)) == len(names)]
            if not _heads(names, rows, [split_loosely(other.text, separator) for other in alike], self._vocabulary):
                continue
            if any(len(cells) == len(names) for cells in rows[:5]):
                misfits = [(line, names, alike)]
                break
            if not commented:
                misfits.append((line, names, alike))
        if misfits:
            self._heading, self.header, self._titles = misfits[0]
            above = [line for line in lines if line.number < self._heading.number]
            if len(above) > _SILENT_TITLES:
                self._titles = above
            self.columns = self._vocabulary.columns_of(self.header)

    def _separator_under(self, heading: Line, names: list[str], body: list[Line]) -> str:
        """The header's own separator if the rows agree with it."""
        texts = [line.text for line in body]
        own = next((mark for mark in "\t;|," if mark in heading.text.strip(" ")), SPACE)
        if not texts:
            return own
        rows = [split_loosely(text, own) for text in texts[:20]] if names else []
        fitting = sum(len(cells) == len(names) for cells in rows)
        if own == SPACE or own == "\t":
            padded = any(re.search(r"[,;|]\s", re.sub(r'"[^"]*"', "q", text)) for text in texts[:20])
            if rows and fitting == len(rows) and not (padded and own == SPACE):
                return own
        elif 2 * fitting > len(rows):
            return own
        return find_separator(texts[len(texts) // 3 :], comma_is_likely=self.file.suffix == ".csv" or own in ",;")

    def _skip_titles(self, body: list[Line]) -> None:
        """Pass over leading lines that have words where all the rows have numbers. The last may name the columns."""
        rows = self.sample
        late = rows[min(len(rows) // 2, _TITLES) :]
        numeric = [at for at in range(min(map(len, late))) if all(is_number(cells[at]) for cells in late)]
        count = 0
        while count < min(len(rows) - 1, _TITLES):
            cells = rows[count]
            judged = [cells[at] for at in numeric if at < len(cells)] if len(cells) > 1 else cells
            if judged and len(cells) == len(rows[-1]):
                judged = cells
            recurs = any(not set(cells).isdisjoint(filter(None, later)) for later in rows[count + 1 :])
            if not judged or any(map(is_number, judged)) or recurs:
                break
            count += 1
        # Several such lines as wide as the rows are more likely rows, with words for labels.
        if count and sum(len(cells) == len(rows[count]) for cells in rows[:count]) < 2:
            self._titles, self._heading = body[:count], body[count - 1]
            self.header, self.sample = rows[count - 1], rows[count:]

    def _report_titles(self, titles: list[Line]) -> None:
        if len(titles) > _SILENT_TITLES:
            log.warning(f"{self.file.name}: skipped {len(titles)} lines above the rows, from {quoted(titles[0].text)}")
            return
        for number, text in titles:
            log.warning(f"{self.file.name} line {number}: skipped {quoted(text)} as a title or an unknown header")

    def _split_long_row(self, number: int, line: str, lines: Iterator[tuple[int, str]]) -> list[str]:
        """A row with line breaks inside quotes."""
        for _, more in islice(lines, _ROW_LINES):
            line += "\n" + more
            if '"' in more:
                try:
                    return split(line, self.separator)
                except OpenQuote:
                    continue
        raise self.file.error(number, "a quote is not closed, or text follows the closing quote")

    def _fit(self, number: int, cells: list[str]) -> list[str]:
        """Pad a row whose last cells are empty. Between spaces there is no telling which cell is missing."""
        width = len(self.header)
        needed = 1 + max(columns[0].at for columns in self.columns.values())
        if len(cells) < width and (self.separator != SPACE or needed <= len(cells) or width == 2):
            return cells + [""] * (width - len(cells))
        hint = "; a label or a number with a comma needs quotes" * (self.separator == "," and len(cells) > width)
        raise self.file.error(number, f"{len(cells)} value(s) under a header of {width} columns{hint}")


def _names_in(text: str, vocabulary: Vocabulary) -> list[str]:
    """The cells of a line, split so that they are known column names. Nothing if they cannot be."""
    text = text[:5000]
    wide = re.sub(r"\s{2,}", "\t", text.strip())
    units_attached = UNIT.sub(lambda unit: unit[0].replace(" ", ""), text)
    for line, separator in ((text, ";"), (text, "|"), (text, ","), (text, "\t"), (wide, "\t"), (units_attached, SPACE)):
        names = split_loosely(line, separator)
        only_in_quotes = separator != SPACE and separator not in re.sub(r'"[^"]*"', "", line)
        if len(names) > 1 and not only_in_quotes and not any(map(is_number, names)):
            roles = vocabulary.columns_of(names)
            if vocabulary.has_pair(roles) or any(role in roles for role in vocabulary.numeric):
                return names
    return []


def _heads(names: list[str], rows: list[list[str]], above: list[list[str]], vocabulary: Vocabulary) -> bool:
    """Whether known names are a header. Two letters, or `item1 item2`, could as well be a row."""
    roles = vocabulary.columns_of(names)
    if any(set(names) & set(cells) for cells in above):
        return False
    places = [roles[role][0].at for role in vocabulary.numeric if role in roles]
    numbers = [is_number(cells[at]) for cells in rows[:5] for at in places if at < len(cells)]
    recurs = any(set(filter(None, names)) & set(cells) for cells in rows)
    if not vocabulary.has_pair(roles):
        return bool(numbers) and all(numbers) and not recurs and not above
    if all(len(name) == 1 for name in names[:2]) and len(names) == 2:
        lettered = any(len(cell) == 1 and cell.isalpha() for cells in rows for cell in cells)
        return bool(rows) and not recurs and (any(numbers) if places else not (above or lettered))
    if numbered := re.fullmatch(r"(.*)[12abAB]\n\1[12abAB]", "\n".join(names[:2])):
        sibling = re.compile(re.escape(numbered[1]) + r"(\d+|[a-zA-Z])")
        return bool(rows) and not any(sibling.fullmatch(cell) for cells in rows + above for cell in cells)
    return True
