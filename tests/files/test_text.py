import gzip
import io
import sys

import pytest

from slotweave.files import text
from slotweave.files.text import read_text
from slotweave.topologies import InputError, load

CLEAN = "Zürich,Genève\nGenève,Bâle\n"


@pytest.fixture
def decode(tmp_path):
    def from_bytes(data):
        (tmp_path / "file").write_bytes(data)
        return read_text(tmp_path / "file")

    return from_bytes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_in_any_form_is_the_same_text(decode, warned, encoding, line_end):
    data = CLEAN.replace("\n", line_end).encode(encoding)
    assert decode(data) == decode(gzip.compress(data)) == CLEAN
    assert not warned()


def test_a_western_code_page_is_read_and_the_guess_is_shown(decode, warned):
    assert decode(CLEAN.encode("cp1252")) == CLEAN
    assert 'line 1 is not UTF-8, so it was read as Windows-1252: "Zürich"' in warned()


def test_xml_is_read_in_the_encoding_it_declares(decode):
    document = '<?xml version="1.0" encoding="windows-1251"?><a>Москва</a>'
    assert decode(document.encode("cp1251")) == document


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a,b\nМосква,c".encode("cp1251"), "line 2: this is not UTF-8"),
        ("a,b\n北京,c".encode("gbk"), "line 2: this is not UTF-8"),
        ("é,b\n".encode() + b"\xe9,c", "line 2: this is not UTF-8"),
        (b"\xef\xbb\xbfa,\xe9", "not the utf-8"),
        (b'<?xml version="1.0" encoding="rot13"?>', "unknown encoding"),
        (b"abc,d\nef\0", "line 2: a NUL byte"),
        (b"PK\x03\x04", "save it as CSV"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "damaged gzip"),
    ],
)
def test_what_cannot_be_decoded_is_named(decode, data, message):
    with pytest.raises(InputError, match=message):
        decode(data)


def test_size_limits(decode, monkeypatch):
    monkeypatch.setattr(text, "SMALL_BYTES", 1000)
    with pytest.raises(InputError, match="200 times its size"):
        decode(gzip.compress(b" " * 2_000_000))
    monkeypatch.setattr(text, "MAX_BYTES", 500)
    for data in (b" " * 501, gzip.compress(b" " * 501)):
        with pytest.raises(InputError, match="limit of 500 bytes"):
            decode(data)
    assert len(decode(b" " * 500)) == 500


def test_standard_input_may_be_gzipped(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode()))))
    topology = load("-")
    assert (topology.name, topology.labels) == ("standard input", ["Bâle", "Genève", "Zürich"])


def test_lines_are_whole_across_chunks(monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 3)
    content = "one\n\n\nlonger line\nx\n\nend"
    assert list(text.TextFile("", content).lines()) == content.split("\n")


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        load(tmp_path / "none.csv")
    with pytest.raises(InputError, match="cannot read"):
        load(tmp_path)
    with pytest.raises(InputError, match='Did you mean "grid"'):
        load("gird:5x5")
