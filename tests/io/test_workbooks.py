"""Excel workbooks: the choice of sheet, and cells that have types."""

import datetime
import io
import random
import re
import struct
import sys
import zipfile

import openpyxl
import pytest
import xlsxwriter
from numpy.testing import assert_array_equal

from asymclust.io import read_edgelist, read_matrix
from tests.io.files import as_links, workbook

TABLE = [[None, 11, "b"], ["11 ", 0, 1.234], ["b", "2,5", None]]
VALUES = [[0, 1.234], [2.5, 0]]
NOTES = [["About this table"], ["Year", 2020], ["Author", "Statistics office"]]


def record(kind, content=b""):
    return struct.pack("<HH", kind, len(content)) + content


def begin(kind):
    return record(0x809, struct.pack("<HH12x", 0x600, kind))


def xls(values, more=b""):
    """Write a matrix as the smallest xls file: one sheet of numbers, and then `more` records."""

    def entry(name, kind, child, start, size):
        name = name.encode("utf-16-le") + b"\0\0"
        return struct.pack("<64sHBB3i36xiQ", name, len(name), kind, 1, -1, -1, child, start, size)

    stream = begin(5) + record(0x85, struct.pack("<IHBB", 41, 0, 5, 0) + b"flows") + record(10)
    stream += begin(16)
    for i, row in enumerate(values):
        stream += b"".join(
            record(0x203, struct.pack("<3Hd", i, j, 0, x)) for j, x in enumerate(row)
        )
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, 2, 0) + entry("Workbook", 2, -1, 2, 4096)
    parts = header.ljust(512, b"\xff"), sectors.ljust(512, b"\xff"), entries.ljust(512, b"\0")
    return b"".join(parts) + (stream + more + record(10)).ljust(4096, b"\0")


def test_stored_numbers_do_not_depend_on_the_decimal_mark():
    frame = read_matrix(workbook(flows=TABLE), missing=0)
    assert list(frame.columns) == ["11", "b"]
    assert_array_equal(frame, VALUES)


def test_an_edge_list_on_a_sheet():
    rows = [["Trips"], [], [None, "to", "from", "n"], [None, 7, "007", 0], [None, "007", 7, 1.125]]
    found = as_links(*read_edgelist(workbook(notes=[["See the next sheet"]], trips=rows)))
    assert found == {("007", "7"): 0, ("7", "007"): 1.125}


def test_the_only_table_is_found_among_notes():
    book = workbook(about=NOTES, flows=TABLE, empty=[], more=NOTES)
    assert_array_equal(read_matrix(book, missing=0), VALUES)


@pytest.mark.parametrize("sheet", ["2011", 2011, 2, -1])
def test_several_tables_need_a_choice(sheet):
    sheets = {"about": NOTES, "2010": [[0, 1], [1, 0]], "2011": TABLE}
    assert_array_equal(read_matrix(workbook(**sheets), sheet=sheet, missing=0), VALUES)
    with pytest.raises(ValueError, match=r"2 sheets .* '2010', '2011'.*sheet="):
        read_matrix(workbook(**sheets))
    with pytest.raises(ValueError, match=r"no sheet 3.*'about'"):
        read_matrix(workbook(**sheets), sheet=3)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("#DIV/0!", "#DIV/0!"),
        ("=1+1", "uncalculated formula"),
        (True, "True"),
        (datetime.date(2020, 5, 1), "2020-05-01"),
        (datetime.timedelta(hours=25.5), "25:30:00"),
        (datetime.datetime(1900, 1, 1, 12), "36:00:00"),
        ("1,200", "1,200"),
    ],
)
def test_cells_without_a_number_are_not_gaps(cell, shown):
    rows = [[None, "a", "b"], ["a", 0, 1.5], ["b", 2, cell]]
    with pytest.raises(ValueError, match=f"{shown}.* in row 3 .*column 3"):
        read_matrix(workbook(flows=rows), missing=0)


def test_a_far_cell_is_no_part_of_the_table():
    book = openpyxl.load_workbook(workbook(flows=TABLE))
    book.active["AZ100000"] = "x"
    book.save(file := io.BytesIO())
    assert_array_equal(read_matrix(io.BytesIO(file.getvalue()), missing=0), VALUES)


def test_opendocument_is_named():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(ValueError, match="OpenDocument"):
        read_matrix(io.BytesIO(file.getvalue()))


def test_xls():
    assert_array_equal(read_matrix(io.BytesIO(xls(VALUES)), sheet="flows"), VALUES)


DIVISION_BY_ZERO = record(0x205, struct.pack("<3HBB", 1, 1, 0, 7, 1))
BROKEN_REFERENCE = record(6, struct.pack("<3HBxB3xH6xHBB", 1, 1, 0, 2, 23, 0xFFFF, 2, 0x1C, 23))


@pytest.mark.parametrize(
    ("cell", "shown"),
    [(DIVISION_BY_ZERO, "#DIV/0!"), (BROKEN_REFERENCE, "#REF!")],
    ids=["value", "formula"],
)
def test_errors_in_xls_are_not_gaps(cell, shown):
    with pytest.raises(ValueError, match=f"'{shown}' in row 2, column 2"):
        read_matrix(io.BytesIO(xls([[0, 1.234], [2.5]], cell)), missing=0)
    file = io.BytesIO(xls([[0, 1.234], [2.5]], cell))
    assert_array_equal(read_matrix(file, missing=0, na_values=[shown]), VALUES)


def test_a_formula_that_xlwt_wrote_is_not_a_gap():
    empty_text = record(6, struct.pack("<3HB5xH6xHBB", 1, 1, 0, 3, 0xFFFF, 2, 0x1D, 0))
    calculated = io.BytesIO(xls([[0, 1.234], [2.5]], empty_text))
    assert_array_equal(read_matrix(calculated, missing=0), VALUES)
    signed = xls([[0, 1.234], [2.5]], empty_text + record(0x5C, b"None".ljust(112)))
    with pytest.raises(ValueError, match=r"formula' in row 2, column 2"):
        read_matrix(io.BytesIO(signed), missing=0)


def test_errors_in_a_chart_are_not_cells():
    chart = begin(32) + DIVISION_BY_ZERO + record(10)
    assert_array_equal(read_matrix(io.BytesIO(xls(VALUES, chart))), VALUES)


def test_short_sectors_that_form_a_cycle_are_refused():
    data = bytearray(xls(VALUES))
    struct.pack_into("<2i", data, 60, 3, 1)  # Sector 3 holds the table of the short sectors.
    struct.pack_into("<2i", data, 512 + 8, -2, -2)
    struct.pack_into("<iI", data, 1024 + 116, 2, 128)
    struct.pack_into("<iI", data, 1024 + 128 + 116, 1, 70)
    struct.pack_into("<2i", data, 2048, 1, 0)
    with pytest.raises(ValueError, match=r"damaged.*cycle"):
        read_matrix(io.BytesIO(data))


def test_damaged_xls_raises_only_value_errors():
    rng, intact = random.Random(0), xls(VALUES)
    outcomes = set()
    for _ in range(100):
        data = bytearray(intact)
        for position in rng.sample(range(1700), 10):
            data[position] = rng.choice([0, 1, 2, 127, 255])
        try:
            outcomes.add(read_matrix(io.BytesIO(data)).shape)
        except ValueError:
            outcomes.add("refused")
    assert outcomes >= {(2, 2), "refused"}


def test_damaged_xls_does_not_end_the_process():
    data = xls(VALUES)
    far = data.replace(struct.pack("<3Hd", 1, 1, 0, 0), struct.pack("<3Hd", 65535, 65535, 0, 0))
    for damaged in far, data[:700]:
        with pytest.raises(ValueError, match="damaged"):
            read_matrix(io.BytesIO(damaged))


def test_the_missing_extra_is_named(monkeypatch):
    file = workbook(flows=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="excel"):
        read_matrix(file)


def with_formulas(**results):
    """Write formulas as a library does, which cannot calculate them."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["", "a", "b"], ["a", 0, 1], ["b", 2, 0]]):
            sheet.write_row(index, 0, row)
        for cell, result in results.items():
            sheet.write_formula(cell, "=1+3", value=result)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("results", [{"C2": 0}, {"C2": ""}, {"C2": 0, "B3": 0}, {"B1": 0, "C1": 0}])
def test_a_formula_that_was_never_calculated(results):
    with pytest.raises(ValueError, match=r"formula.*recalculate"):
        read_matrix(with_formulas(**results), missing=0)


def test_results_that_the_writer_supplied_are_read():
    assert_array_equal(read_matrix(with_formulas(C2=4)), [[0, 4], [2, 0]])
    with pytest.raises(ValueError, match=r"row 3.*recalculate"):
        read_matrix(with_formulas(C2=4, B3=0))


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=1+1", "formula")])
def test_faults_in_cells_that_have_no_references(cell, shown):
    old = zipfile.ZipFile(workbook(flows=[["x", "a", "b"], ["a", 0, cell], ["b", 2, 0]]))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb' r="\w+"', b"", old.read(name)))
    with pytest.raises(ValueError, match=f"{shown}.* row 2"):
        read_matrix(io.BytesIO(file.getvalue()), missing=0)
