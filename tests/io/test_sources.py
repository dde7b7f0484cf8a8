"""Paths, open files, compression, encodings and size limits."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from asymclust.io import read_edgelist, read_matrix
from asymclust.io._formats._open import open_grid
from asymclust.io._formats._source import Limits
from tests.io.files import workbook

TEXT = ",Köln,b\nKöln,0,1\nb,2,0\n"
EXPECTED = {"Köln": {"Köln": 0, "b": 2}, "b": {"Köln": 1, "b": 0}}


def zipped(*contents):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.csv", content)
    return file.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]


def read(data, **options):
    return read_matrix(io.BytesIO(data), **options).to_dict()


@pytest.mark.parametrize("pack", PACKERS)
def test_content_decides_the_format(tmp_path, pack):
    (path := tmp_path / "table.xls").write_bytes(pack(TEXT.encode()))
    assert read_matrix(path).to_dict() == read_matrix(str(path)).to_dict() == EXPECTED


@pytest.mark.parametrize("options", [{"mode": "rb"}, {"encoding": "utf-8"}])
def test_open_files_stay_open(tmp_path, options):
    (path := tmp_path / "table.csv").write_bytes(TEXT.encode("utf-8-sig"))
    with open(path, **options) as file:
        assert read_matrix(file).to_dict() == EXPECTED
        assert not file.closed


def test_what_cannot_be_opened(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_matrix(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="path or an open file, not list"):
        read_matrix([[0]])
    with pytest.raises(ValueError, match="encoding="):
        read_matrix(io.TextIOWrapper(io.BytesIO(TEXT.encode("cp1252")), "utf-8"))
    with pytest.raises(ValueError, match=r"2 files.*0\.csv"):
        read(zipped(TEXT, TEXT))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman"])
def test_other_encodings_must_be_named(encoding):
    with pytest.raises(ValueError, match=r'encoding="cp1252".*"utf-16"'):
        read(TEXT.encode(encoding))
    assert read(TEXT.encode(encoding), encoding=encoding) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"), [("Москва", "cp1251"), ("北京", "gbk"), ("東京都", "shift_jis")]
)
def test_other_scripts_need_their_encoding(name, encoding):
    data = TEXT.replace("Köln", name).encode(encoding)
    with pytest.raises(ValueError, match="encoding="):
        read(data)
    assert list(read(data, encoding=encoding)) == [name, "b"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", "mmread"),
        (b"*Vertices 2\n*Arcs\n1 2\n", "read_pajek"),
        (b"<!DOCTYPE html>\n<p>Not found</p>", "HTML"),
        (b"from,to\na\0,b\n", "NUL"),
        (gzip.compress(b"a,b\n" * 9)[:-9], "cut short"),
    ],
)
def test_other_content_is_named(data, message):
    with pytest.raises(ValueError, match=message):
        read_edgelist(io.BytesIO(data))


def count_rows(data, **limits):
    with open_grid(io.BytesIO(data), None, None, None, bool, limits=Limits(**limits)) as grid:
        return len(list(grid.rows(grid.filled)))


@pytest.mark.parametrize("pack", PACKERS)
def test_the_size_limit_counts_unpacked_bytes(pack):
    data = TEXT.encode() + b" " * 50_000
    assert count_rows(pack(data), bytes=len(data)) == 3
    with pytest.raises(ValueError, match=f"limit of {len(data):,} bytes"):
        count_rows(pack(data + b" "), bytes=len(data))


@pytest.mark.parametrize("pack", PACKERS[1:])
def test_an_extraordinary_expansion_is_refused(pack):
    data = TEXT.encode() + b" " * 50_000
    assert count_rows(data, unpacked_bytes=10_000) == 3
    with pytest.raises(ValueError, match="unpacked bytes"):
        count_rows(pack(data), unpacked_bytes=10_000)


@pytest.mark.parametrize("unit", ["lines", "bytes_in_a_line", "columns"])
def test_limits_of_text(unit):
    with pytest.raises(ValueError, match=f"limit of 2 {unit.replace('_', ' ')}"):
        count_rows(TEXT.encode(), **{unit: 2})


@pytest.mark.parametrize("unit", ["cells_in_a_sheet", "characters_in_a_sheet"])
def test_limits_of_a_sheet(unit):
    data = workbook(flows=[["ab", 1], [2, "cd"]]).getvalue()
    assert count_rows(data, **{unit: 4}) == 2
    with pytest.raises(ValueError, match=f"limit of 3 {unit.replace('_', ' ')}"):
        count_rows(data, **{unit: 3})


def test_too_many_rows_for_a_matrix():
    with pytest.raises(ValueError, match="limit of 200,000 rows"):
        read(b"1\n" * 200_001)


@pytest.mark.parametrize(
    "text",
    [
        "\n" * 10**6 + TEXT,
        TEXT.replace("\nb", "\n" + " " * 10**6 + "b"),
        TEXT.replace("\n", "," * 10**5 + "\n"),
        TEXT + ",,,\n" * 10**5,
        TEXT.replace("\n", "," * 10**6 + "\n", 1),
    ],
    ids=["blank lines", "spaces", "empty columns", "empty rows", "one long row"],
)
def test_long_runs_of_nothing(text):
    assert read(text.encode()) == EXPECTED
