import zipfile

import pytest
from openpyxl import Workbook

from slotweave.files import sheets
from slotweave.topologies import InputError, load


@pytest.fixture
def workbook(tmp_path):
    def save(**contents):
        book = Workbook()
        for title, rows in contents.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "lab.xlsx")
        return tmp_path / "lab.xlsx"

    return save


def test_a_sheet_is_a_table(workbook, warned):
    rows = [["Lab, floor 2"], [], [None, "id", "x", "y"], [None, 7.0, 0, 0.1], [None, 'a; "b"', 1e-7, 1.5]]
    topology = load(workbook(motes=rows), range=2)
    assert (topology.labels, topology.positions.tolist(), warned()) == (["7", 'a; "b"'], [[0, 0.1], [1e-7, 1.5]], "")


def test_other_sheets_are_named(workbook, warned):
    assert load(workbook(notes=[["hello"]], links=[["New York", "Rome, IT"]])).labels == ["New York", "Rome, IT"]
    assert 'read the sheet "links" and not "notes"' in warned()


def test_a_fault_names_its_row_and_a_formula_is_not_run(workbook):
    with pytest.raises(InputError, match="line 4: y is missing"):
        load(workbook(motes=[["id", "x", "y"], ["a", 0, 0], [], ["b", 1, "=1+1"]]), range=2)


def test_what_is_no_workbook_or_too_large(workbook, monkeypatch):
    path = workbook(links=[["a", "b"]])
    monkeypatch.setattr(sheets, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit of 1,000 bytes"):
        load(path)
    for member, message in (("xl/workbook.xml", "damaged workbook"), ("content.xml", "a zip archive")):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(member, "<a/>")
        with pytest.raises(InputError, match=message):
            load(path)
