"""Random tables in random spellings come back exactly; damaged ones raise only ValueError."""

import contextlib
import csv
import gzip
import io
import random
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from asymclust.io import read_edgelist, read_matrix
from tests.io.files import as_links, workbook

NAMES = ["Köln", "NA", "007", "7", "New York", "Lee, A.", "a;b", 'the "Hub"', "C#", "São Tomé", "x"]
MARKS = [(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")]
TITLES = [["Table 1. Flows, by origin; all modes"], ["Unit:", "tonnes"], []]


def random_names(rng):
    pool = NAMES if rng.random() < 0.7 else [str(number) for number in range(10, 99)]
    return rng.sample(pool, rng.randint(3, 8))


def random_values(rng, count):
    """Return values of all sizes. The last has a fraction that shows the decimal mark."""
    values = [
        round(rng.random() * 10 ** rng.randint(0, 7), rng.randint(0, 3)) for _ in range(count)
    ]
    return [rng.choice([0.0, rng.random() + 1, value, value]) for value in values[1:]] + [0.25]


def random_speller(rng):
    decimal, thousands = rng.choice(MARKS)
    marks = str.maketrans({".": decimal, ",": thousands})
    return lambda value: f"{value:,}".removesuffix(".0").translate(marks)


def save(rng, rows):
    """Write rows with a random separator, quoting, padding, line end, encoding and compression."""
    if rng.random() < 0.1:
        return workbook(table=rows).getvalue()
    sep = rng.choice(",;\t| ")
    rows = [part for row in rows for part in ([row, []] if rng.random() < 0.1 else [row])]
    if sep != " " and rng.random() < 0.5:
        width = max(map(len, rows)) + rng.randint(0, 1)
        rows = [row + [""] * (width - len(row)) for row in rows]
    # Between spaces, only quotes show where a blank cell is.
    quoting = csv.QUOTE_ALL if sep == " " or rng.random() < 0.2 else csv.QUOTE_MINIMAL
    end = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text := io.StringIO(), delimiter=sep, quoting=quoting, lineterminator=end).writerows(
        rows
    )
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig"]))
    return gzip.compress(data, mtime=0) if rng.random() < 0.2 else data


def random_matrix(rng):
    names, spell = random_names(rng), random_speller(rng)
    n = len(names)
    values = np.reshape(random_values(rng, n * n), (n, n))
    values[rng.randrange(n - 1), rng.randrange(n)] = np.nan
    gap, order = rng.choice(["", "-", "..", "N/A", "n/a1"]), rng.sample(range(n), n)
    restyle = rng.choice([str, str.upper, str.lower, " {} ".format])
    rows = [[rng.choice(["", "from/to"]), *(restyle(names[j]) for j in order)]]
    for name, row in zip(names, values[:, order].tolist(), strict=True):
        rows.append([name, *(gap if np.isnan(value) else spell(value) for value in row)])
    if rng.random() < 0.5:
        rows = [[*row, spell(1e9) if i else "Total"] for i, row in enumerate(rows)]
        rows.append(["Total", *[spell(1e9)] * (n + 1)])
    notes = [["Source: survey, 2020"], ["1 Provisional"]][: rng.randint(0, 2)]
    return save(rng, rng.sample(TITLES, rng.randint(0, 3)) + rows + notes), names, values


def random_edgelist(rng):
    names, spell = random_names(rng), random_speller(rng)
    pairs = rng.sample([(a, b) for a in names for b in names], rng.randint(3, 9))
    links = dict(zip(pairs, random_values(rng, len(pairs)), strict=True))
    pad = rng.choice([str, " {} ".format])
    rows = [[pad(a), b, spell(weight)] for (a, b), weight in links.items()]
    if rng.random() < 0.7:
        header = rng.choice(["source target weight", "From To Tonnes", "ORIGIN DEST VALUE"]).split()
        order = rng.sample(range(4), 4)
        rows = [[*header, "mode"], *([*row, "by rail"] for row in rows)]
        rows = rng.sample(TITLES, rng.randint(0, 3)) + [[row[j] for j in order] for row in rows]
    return save(rng, rows + [["Source: survey, 2020"]] * rng.randint(0, 1)), links


@pytest.mark.parametrize("seed", range(8))
def test_matrices_come_back(seed):
    rng = random.Random(seed)
    for _ in range(30):
        data, names, values = random_matrix(rng)
        frame = read_matrix(io.BytesIO(data))
        assert list(frame.index) == list(frame.columns) == names, data
        assert_array_equal(frame, values, err_msg=repr(data))


@pytest.mark.parametrize("seed", range(8))
def test_edge_lists_come_back(seed):
    rng = random.Random(seed)
    for _ in range(30):
        data, links = random_edgelist(rng)
        assert as_links(*read_edgelist(io.BytesIO(data))) == links, data


def damage(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(data))
        stop = start + rng.choice([0, 1, 1, 5, len(data)])
        data[start:stop] = rng.choice(
            [b"", rng.randbytes(1), *(bytes([c]) for c in b'",;\t\n #-9')]
        )
    return bytes(data)


def damage_inside(rng, data):
    """Damage one member of a workbook, so that its checksums still hold."""
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    victim = rng.choice([name for name in source.namelist() if name.startswith("xl/")])
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            content = source.read(name)
            archive.writestr(name, damage(rng, content) if name == victim else content)
    return file.getvalue()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(8))
def test_damaged_files_raise_only_value_errors(seed):
    rng = random.Random(seed)
    for _ in range(40):
        data = rng.choice([random_matrix, random_edgelist])(rng)[0]
        data = (damage_inside if data[:2] == b"PK" and rng.random() < 0.7 else damage)(rng, data)
        for read in read_matrix, read_edgelist:
            with contextlib.suppress(ValueError):
                read(io.BytesIO(data))
