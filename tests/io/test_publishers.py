"""Invented input-output tables in the layouts of their publishers, as text and as workbooks."""

import csv
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from asymclust.io import read_matrix
from tests.io.files import workbook

FLOWS = np.random.default_rng(0).integers(100, 999, (6, 6))
ROWS = FLOWS.tolist()
CODES = ["A01", "B05", "C13", "C24", "C33", "I56"]
PRODUCTS = ["Crops", "Mining", "Cloth", "Steel", "Repair", "Meals"]
INDUSTRIES = ["Farming", "Mining", "Weaving", "Smelting", "Repair", "Catering"]
PAIRS = [(region, code) for region in ("AUS", "BEL") for code in CODES[:3]]
JOINED = [" / ".join(pair) for pair in PAIRS]
WAGES, EXPORTS = np.arange(51, 57), np.arange(71, 77)
ROW_SUMS, COLUMN_SUMS = FLOWS.sum(axis=1), FLOWS.sum(axis=0)


def as_text(rows):
    width = max(map(len, rows))
    csv.writer(file := io.StringIO()).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return io.StringIO(file.getvalue())


@pytest.fixture(params=["text", "workbook"])
def save(request):
    return as_text if request.param == "text" else lambda rows: workbook(table=rows)


def read(file, **options):
    """Return the table, and all its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_matrix(file, **options), "\n".join(str(item.message) for item in caught)


def body(labels, *margins, values=FLOWS):
    lines = zip(labels, np.column_stack([values, *margins]).tolist(), strict=True)
    return [[*(own if isinstance(own, tuple) else [own]), *row] for own, row in lines]


def prefixed(prefix, codes=CODES):
    return [prefix + code for code in codes]


def bea():
    sums = ["Sum of Intermediate Selected", "Intermediate Not Selected", "Total Intermediate"]
    return PRODUCTS, [
        ["Use of commodities by industries"],
        ["", "Commodities/Industries", *CODES],
        ["IOCode", "Name", *PRODUCTS, *sums, "Exports"],
        *body(zip(CODES, PRODUCTS, strict=True), ROW_SUMS + 1, 0 * WAGES, ROW_SUMS, EXPORTS),
        ["Used", "Scrap", *WAGES],
        ["", sums[0], *(COLUMN_SUMS + WAGES - 1)],
        ["", sums[1], *["..."] * 6],
        ["", sums[2], *(COLUMN_SUMS + WAGES)],
    ]


def bea_with_imports_in_both_margins():
    return CODES, [
        ["", *CODES, "Total intermediate", "Consumption", "Imports"],
        *body(CODES, ROW_SUMS, EXPORTS, -WAGES),
        ["Total intermediate", *COLUMN_SUMS],
        ["Imports", *WAGES],
    ]


def ons_use():
    return prefixed("CPA_"), [
        ["Intermediate consumption"],
        ["", "SIC", *CODES, "_T", "P3"],
        ["", "Industry", *INDUSTRIES, "Total demand", "Homes"],
        *body(zip(prefixed("CPA_"), PRODUCTS, strict=True), ROW_SUMS, EXPORTS),
        ["_T", "Total consumption", *COLUMN_SUMS],
        ["D1", "Wages", *WAGES],
    ]


def ons_product_by_product():
    return PRODUCTS, [
        ["", "CPA", *prefixed("CPA_")],
        ["", "Product", *PRODUCTS],
        ["CPA", "Product"],
        *body(zip(prefixed("CPA_"), PRODUCTS, strict=True)),
    ]


def eurostat_with_flags():
    def flagged(cells, flag=""):
        return [x for cell in cells for x in (cell, flag)]

    rows = zip(prefixed("CPA_"), PRODUCTS, ROW_SUMS, ROWS, strict=True)
    return prefixed("CPA_"), [
        ["Time", "", 2020],
        ["INDUSE (Codes)", "", *flagged(["TOTAL", *CODES, "P6"])],
        ["INDUSE (Labels)", "", *flagged(["Total", *INDUSTRIES, "Exports"])],
        ["PROD_NA (Codes)", "PROD_NA (Labels)"],
        ["CPA_TOTAL", "Total", *flagged([FLOWS.sum(), *COLUMN_SUMS, ":"])],
        *([code, name, *flagged([total, *row, 9], "p")] for code, name, total, row in rows),
    ]


def coded_totals():
    inner, outer = np.append(COLUMN_SUMS, FLOWS.sum()), np.append(COLUMN_SUMS + WAGES, 99_999)
    return CODES, [
        ["", *CODES, "T001", "F010", "T007"],
        *body(CODES, ROW_SUMS + 1, EXPORTS, ROW_SUMS + EXPORTS),
        ["T001", *inner],
        ["V001", *WAGES],
        ["T007", *outer],
    ]


def sections():
    first, *others = body(CODES)
    return CODES, [["", *CODES], first[:1], first, ["Industry"], *others]


def numbered_levels():
    pairs = [(region, sector) for region in (1, 2) for sector in (10, 20, 30)]
    header = [["", "", *level] for level in zip(*pairs, strict=True)]
    return [f"{region} / {sector}" for region, sector in pairs], [*header, *body(pairs)]


def figaro():
    names = [f"{region}_CPA_{code}" for region, code in PAIRS]
    return names, [["rowLabels", *map("_".join, PAIRS), "AUS_P3"], *body(names, EXPORTS)]


def oecd_national():
    codes = ["01T02", "03", "05T06", "09", "10T12", "16"]
    return prefixed("TTL_", codes), [
        ["", *prefixed("D", codes), "HFCE"],
        *body(prefixed("TTL_", codes), EXPORTS),
        ["VALU", *WAGES],
    ]


def oecd_between_countries():
    names = list(map("_".join, PAIRS))
    return names, [
        ["V1", *names, "AUS_HFCE", "OUT"],
        *body(names, EXPORTS, ROW_SUMS + EXPORTS),
        ["VA", *WAGES],
        ["OUT", *(COLUMN_SUMS + WAGES)],
    ]


def wiod():
    regions, codes = zip(*PAIRS, strict=True)
    labels = [(c, f"Sector {c}", r, f"r{k % 3 + 1}") for k, (r, c) in enumerate(PAIRS)]
    return JOINED, [
        ["Intercountry table"],
        ["", "", "", "", *codes, "CONS_h", "CONS_h", "GO"],
        ["(millions)", "", "", "", *regions, "AUS", "BEL", "TOT"],
        ["", "", "", "", *["c1", "c2", "c3"] * 2, "c4", "c4", "c5"],
        *body(labels, EXPORTS, EXPORTS, ROW_SUMS + 2 * EXPORTS),
        ["II_fob", "Intermediate consumption", "TOT", "r7", *COLUMN_SUMS],
        ["VA", "Value added", "TOT", "r8", *WAGES],
        ["GO", "Output", "TOT", "r9", *(COLUMN_SUMS + WAGES)],
    ]


def merged_regions_with_totals():
    groups = [[0], [1], [2], [0, 1, 2], [3], [4], [5], [3, 4, 5]]
    member = np.array([np.isin(range(6), group) for group in groups], dtype=int)
    regions, codes = ["AUS", "", "", "", "BEL", "", "", ""], [*CODES[:3], "Total"] * 2
    labels = zip(regions, codes, strict=True)
    return JOINED, [
        ["", "", *regions],
        ["", "", *codes],
        *body(labels, values=member @ FLOWS @ member.T),
    ]


def confusion_matrix():
    return prefixed("true ", PRODUCTS), [
        ["", *prefixed("predicted ", PRODUCTS[::-1])],
        *body(prefixed("true ", PRODUCTS), values=FLOWS[:, ::-1]),
    ]


@pytest.mark.parametrize(
    "layout",
    [
        *(bea, bea_with_imports_in_both_margins, ons_use, ons_product_by_product),
        *(eurostat_with_flags, figaro, oecd_national, oecd_between_countries, wiod),
        *(merged_regions_with_totals, confusion_matrix, coded_totals, sections, numbered_levels),
    ],
)
def test_layouts_are_read_without_alarm(save, layout):
    names, rows = layout()
    table, said = read(save(rows))
    assert_array_equal(table, FLOWS)
    assert list(table.index) == names
    assert all(line.startswith("Dropped numbers") for line in said.splitlines())


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    "levels",
    [[["N", "S"], ["a", "b", "c"]], [["N", "S"], [1, 2, 3]], [["N", "S"], ["a", "b"], ["x", "y"]]],
)
def test_levels_that_pandas_writes(levels, named, form):
    names = ["region", "sector", "size"][: len(levels)] if named else None
    index = pd.MultiIndex.from_product(levels, names=names)
    values = np.random.default_rng(0).integers(9, size=(len(index),) * 2)
    frame, file = pd.DataFrame(values, index=index, columns=index), io.BytesIO()
    frame.to_csv(file) if form == "csv" else frame.to_excel(file, engine="openpyxl")
    table = read_matrix(io.BytesIO(file.getvalue()))
    assert_array_equal(table, values)
    assert list(table.index) == [" / ".join(map(str, node)) for node in index]


@pytest.mark.parametrize("scale", [1, 0.37, 1 - np.eye(6)], ids=["exact", "rounded", "hollow"])
@pytest.mark.parametrize(
    "groups",
    [
        ["012", "0", "1", "2", "345", "3", "4", "5"],
        ["0", "1", "01", "2", "3", "4", "5", "2345", "012345"],
        ["012345", "0123", "01", "0", "1", "23", "2", "3", "45", "4", "5"],
        ["01234", "0", "1", "2", "3", "4", "55", "5"],
    ],
)
def test_subtotals_are_known_by_their_sums(groups, scale):
    member = np.array([[str(node) in group for node in range(6)] for group in groups])
    names, values = prefixed("area ", groups), (member @ (scale * FLOWS) @ member.T).round()
    if np.ndim(scale):
        np.fill_diagonal(values, 0)
    rows = [["", *names], *body(names, values=values)]
    assert_array_equal(read(as_text(rows))[0], (scale * FLOWS).round())
    assert len(read_matrix(as_text(rows), totals=[])) == len(groups)


@pytest.mark.parametrize("seed", range(5))
def test_nodes_that_add_up_by_chance_are_kept(seed):
    rng = np.random.default_rng(seed)
    for n in [3, 4, 5, 6, 8, 12] * 3:
        sizes, names = rng.integers(1, 5, n), [f"n{node}" for node in range(n)]
        chains = rng.random((n, n)) < 0.3
        gravity = np.outer([7.5, *sizes[1:-1], 9.5], [7.5, *sizes[1:-1], 9.5])
        for values in chains.astype(int), rng.poisson(1, (n, n)), gravity:
            assert len(read_matrix(as_text([["", *names], *body(names, values=values)]))) == n


@pytest.mark.parametrize("layout", [ons_use, wiod])
def test_a_total_may_be_listed_by_its_name(layout):
    names, rows = layout()
    table, _ = read(as_text(rows), totals=[names[0], "_T", "TOT"], unmatched="drop")
    assert_array_equal(table, FLOWS[1:, 1:])


def test_a_large_node_after_a_total_is_kept():
    values = FLOWS * np.outer(*[[1] * 5 + [50]] * 2)
    values = np.insert(np.insert(values, 5, 1, axis=0), 5, 1, axis=1)
    names = [*CODES[:5], "Total region", "Elsewhere"]
    table, _ = read(as_text([["", *names], *body(names, values=values)]), totals=names[5:6])
    assert list(table.index) == [*CODES[:5], "Elsewhere"]


def follow(message):
    return {"cells": re.search(r"cells='(.*?)'", message)[1]}


def test_a_few_shared_names_are_refused_with_a_range_that_works(save):
    rows = [
        ["Use"],
        ["", *INDUSTRIES, "Exports"],
        *body(PRODUCTS, EXPORTS),
        ["Total", *COLUMN_SUMS],
    ]
    with pytest.raises(ValueError, match="Only 2 ") as refusal:
        read_matrix(save(rows))
    table = read_matrix(save(rows), **follow(str(refusal.value)))
    assert_array_equal(table, FLOWS)
    assert list(table.index) == PRODUCTS
    assert list(read_matrix(save(rows), cells="b3:g8", labels="columns").index) == INDUSTRIES


@pytest.mark.parametrize("changed", [[0], [2], [5], [1, 3], [0, 1, 2], [2, 3, 4, 5]])
@pytest.mark.parametrize("margins", [0, 1])
def test_misspelt_nodes_are_not_dropped(changed, margins):
    header = [f"other {name}"[::-1] if k in changed else name for k, name in enumerate(PRODUCTS)]
    rows = [["", *header, *["Exports"] * margins], *body(PRODUCTS, *[EXPORTS] * margins)]
    with pytest.raises(ValueError, match=header[changed[0]]) as refusal:
        read_matrix(as_text(rows))
    assert_array_equal(read_matrix(as_text(rows), **follow(str(refusal.value))), FLOWS)


@pytest.mark.parametrize("node", [0, 2, 5])
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("totals", [True, False])
def test_a_node_that_only_sends_or_receives(node, axis, totals):
    frame = pd.DataFrame(FLOWS, PRODUCTS, PRODUCTS).drop(PRODUCTS[node], axis=axis)
    kept = frame.reindex(index=PRODUCTS, columns=PRODUCTS, fill_value=0)
    if totals:
        frame["Total"] = frame.sum(axis=1)
        frame.loc["Total"] = frame.sum()
    text = frame.to_csv()
    with pytest.raises(ValueError, match=f"{PRODUCTS[node]}.*unmatched='keep'.*unmatched='drop'"):
        read_matrix(io.StringIO(text))
    table = read_matrix(io.StringIO(text), unmatched="keep", missing=0)
    assert table.shape == (6, 6)
    assert_array_equal(table.loc[PRODUCTS, PRODUCTS], kept)
    rest = np.delete(np.delete(FLOWS, node, 0), node, 1)
    assert_array_equal(read_matrix(io.StringIO(text), unmatched="drop"), rest)


@pytest.mark.parametrize("node", [0, 3, 5])
def test_a_coded_total_includes_a_misspelt_node(node):
    rows = coded_totals()[1]
    rows[0][node + 1] = "X99"
    with pytest.raises(ValueError, match="X99") as refusal:
        read_matrix(as_text(rows))
    assert_array_equal(read_matrix(as_text(rows), **follow(str(refusal.value))), FLOWS)


def test_rising_codes_beside_the_labels_are_no_node():
    rows = [["", "AGS", *PRODUCTS], *body(zip(PRODUCTS, range(101, 107), strict=True))]
    assert_array_equal(read_matrix(as_text(rows)), FLOWS)


def test_a_label_that_is_used_twice():
    with pytest.raises(ValueError, match=r"repeat a label: rows 8 \('B05'\)"):
        read_matrix(as_text([["", *CODES], *body(CODES), ["B05", *WAGES]]))


def test_subtotals_of_the_rows_alone():
    first, second = (FLOWS[part].sum(axis=0) for part in (slice(2), slice(2, 6)))
    rows = body(CODES)
    rows = [["", *CODES], ["North", *first], *rows[:2], ["South", *second], *rows[2:]]
    assert_array_equal(read_matrix(as_text(rows)), FLOWS)


@pytest.mark.parametrize("scale", [1, 0.37])
def test_totals_of_scattered_nodes(scale):
    member = np.vstack([np.eye(6), [1, 0, 1, 0, 1, 0], [0, 1, 0, 0, 0, 1]])[
        [0, 6, 1, 2, 3, 7, 4, 5]
    ]
    names, values = prefixed("area ", "abcdefgh"), (member @ (scale * FLOWS) @ member.T).round()
    rows = [["", *names], *body(names, values=values)]
    assert_array_equal(read_matrix(as_text(rows)), (scale * FLOWS).round())


@pytest.mark.parametrize(("name", "factor"), [("Movers", 1.04), ("World", 2), ("SUM", 0.15)])
def test_a_doubtful_total_is_refused_with_both_answers(name, factor):
    member = np.vstack([np.eye(6), np.full(6, factor)])
    names, values = [*CODES, name], (member @ FLOWS @ member.T).round()
    rows = [["", *names], *body(names, values=values)]
    with pytest.raises(ValueError, match=rf"totals=\['{name}'\] if .* totals=\[\] if"):
        read_matrix(as_text(rows))
    assert_array_equal(read_matrix(as_text(rows), totals=[name]), FLOWS)
    assert_array_equal(read_matrix(as_text(rows), totals=[]), values)


def test_a_level_that_the_axes_do_not_share():
    codes = CODES[:3] * 2
    rows = [["", "", *["Australia"] * 3, *["Belgium"] * 3], ["", "", *codes], *body(PAIRS)]
    with pytest.raises(ValueError, match="labels repeat") as refusal:
        read_matrix(as_text(rows))
    table = read_matrix(as_text(rows), **follow(str(refusal.value)))
    assert_array_equal(table, FLOWS)
    assert list(table.index) == JOINED


YEARS = {1990: FLOWS, 2005: FLOWS + 1000, 2020: FLOWS + 2000}


def by_column():
    rows = [[year, *row] for year, flows in YEARS.items() for row in body(CODES, values=flows)]
    return [["Year", "Destination", *CODES], *rows]


def by_merged_column():
    return [
        [row[0] if row[1] in ("Destination", CODES[0]) else "", *row[1:]] for row in by_column()
    ]


def with_regions():
    """Totals and headings among the rows, as in the migrant stock of the United Nations."""
    header, *rows = by_column()
    lines = [["Sort order", *header]]
    for order, (year, code, *flows) in enumerate(rows):
        lines += [["", year, "WORLD", *YEARS[year].sum(axis=0)]] * (code == CODES[0])
        lines += [["", "", "Asia"]] * (code == CODES[3])
        lines.append([order, year, code, *flows])
    return lines


def interleaved():
    header, *rows = by_column()
    return [header, *sorted(rows, key=lambda row: row[1])]


def strata():
    rows = interleaved()
    return [[code * (year in ("Year", 1990)), year, *flows] for year, code, *flows in rows]


def by_title():
    rows = []
    for order, (year, flows) in zip((1, -1, 1), YEARS.items(), strict=True):
        rows += [[f"Migrants in {year}"], ["", *CODES[::order]]]
        rows += [*body(CODES, values=flows[:, ::order]), ["Total", *COLUMN_SUMS], [""]]
    return rows


def by_title_under_one_header():
    blocks = ([[year], *body(CODES, values=flows)] for year, flows in YEARS.items())
    return [["Migrants"], ["", *CODES], *(row for block in blocks for row in block)]


def by_corner():
    blocks = ([[year, *CODES], *body(CODES, values=flows)] for year, flows in YEARS.items())
    return [row for block in blocks for row in block]


@pytest.mark.parametrize(
    "layout",
    [
        by_column,
        by_merged_column,
        with_regions,
        interleaved,
        strata,
        by_title,
        by_title_under_one_header,
        by_corner,
    ],
)
def test_a_table_is_chosen_from_a_stack(save, layout):
    with pytest.raises(ValueError, match=r"several tables.*table=2 \('.*2020'\)"):
        read_matrix(save(layout()))
    for position, (year, flows) in enumerate(YEARS.items()):
        for choice in position, year, str(year):
            assert_array_equal(read(save(layout()), table=choice)[0], flows)
    with pytest.raises(ValueError, match=r"table='1800' does not name.*1990"):
        read_matrix(save(layout()), table="1800")


def test_a_node_that_one_year_lacks_is_not_taken_from_another():
    rows = [row for row in by_column() if row[:2] != [1990, CODES[-1]]]
    with pytest.raises(ValueError, match="'I56'"):
        read_matrix(as_text(rows), table=1990)


def test_margins_of_error_below_the_estimates():
    rows = [["Margin of error"], ["", *CODES], *body(CODES, values=FLOWS // 9)]
    assert_array_equal(
        read_matrix(as_text([*rows, ["Estimate"], ["", *CODES], *body(CODES)])), FLOWS
    )


@pytest.mark.parametrize("size", [3, 6])
def test_a_second_table_of_other_nodes(size):
    first = body(CODES[:size], values=FLOWS[:size, :size])
    rows = [["", *CODES[:size]], *first, ["Total", *COLUMN_SUMS[:size]], [""]]
    rows += [["", *PRODUCTS[:4]], *body(PRODUCTS[:4], values=FLOWS[:4, :4])]
    with pytest.raises(ValueError, match="several tables") as refusal:
        read_matrix(as_text(rows))
    ranges = re.findall(r"cells='(.*?)'", str(refusal.value))
    found = {tuple(read_matrix(as_text(rows), cells=cells).index) for cells in ranges}
    assert found == {tuple(CODES[:size]), tuple(PRODUCTS[:4])}


def test_domestic_and_imported_flows():
    rows = [
        ["", *CODES],
        *body(prefixed("DOM_")),
        *body(prefixed("IMP_"), values=2 * FLOWS),
    ]
    with pytest.raises(ValueError, match="several tables"):
        read_matrix(as_text(rows))
    assert_array_equal(read_matrix(as_text(rows), table="IMP"), 2 * FLOWS)


def test_a_stack_by_two_columns():
    keys = [(year, origin) for year in (2000, 2001) for origin in ("Domestic", "Imports")]
    rows = [["Year", "Code", "Origin", *CODES]]
    for k, (year, origin) in enumerate(keys):
        rows += body([(year, code, origin) for code in CODES], values=FLOWS + k)
    assert_array_equal(read(as_text(rows), table="2001 domestic")[0], FLOWS + 2)


@pytest.mark.parametrize("titled", [True, False])
def test_tables_side_by_side(titled):
    rows = [["", "old", *[""] * 5, "new"]] * titled + [["", *CODES * 2], *body(CODES, 2 * FLOWS)]
    with pytest.raises(ValueError, match="measure=" if titled else "side by side") as refusal:
        read_matrix(as_text(rows))
    choices = re.findall(r"(measure|cells)='(.*?)'", str(refusal.value))
    tables = [read_matrix(as_text(rows), **{name: value}) for name, value in choices]
    assert_array_equal(tables, [FLOWS, 2 * FLOWS])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"table": 1}, "Leave out table=1"),
        ({"cells": "B2"}, "such as 'B2:D4'"),
        ({"cells": "B2:D3"}, "2 rows .* 3 columns"),
        ({"cells": "A2:B3"}, "'A01' in row 2.* not a number"),
        ({"cells": "B2:C3", "table": 0}, "Leave out table="),
    ],
)
def test_choices_that_do_not_fit(options, message):
    with pytest.raises(ValueError, match=message):
        read_matrix(as_text([["", *CODES], *body(CODES)]), **options)


def test_a_warning_points_at_the_line_that_reads(save):
    rows = [["", "a", "b", "Total", "Exports"], ["a", 1, 2, 3, 7], ["b", 4, 5, 9, 8]]
    with pytest.warns(UserWarning, match="Dropped numbers") as caught:
        read_matrix(save(rows))
    assert caught[0].filename == __file__
