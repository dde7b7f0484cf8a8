"""Each remedy that a message gives is taken from its text, and followed on the same file."""

import io
import json
import pickle
import re
import warnings
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from scipy import sparse

from asymclust.io import from_edgelist, read_edgelist, read_matrix
from tests.io.files import as_links, links_of, workbook

VALUES = np.array([[0, 1.5, 7], [2, 0, 3], [6, 4, 0]])
GRAPH = nx.from_numpy_array(VALUES, create_using=nx.DiGraph)
NAMES = {
    **{"io": io, "json": json, "zipfile": zipfile, "numpy": np, "pandas": pd, "scipy": scipy},
    **{"networkx": nx, "igraph": igraph, "inf": np.inf},
    **{read.__name__: read for read in (read_matrix, read_edgelist, from_edgelist)},
}


def complaint(read, file, **options):
    with pytest.raises(ValueError, match=r"\w") as caught:
        read(file, **options)
    return str(caught.value)


def as_array(result):
    if isinstance(result, nx.Graph):
        return nx.to_numpy_array(result)
    if isinstance(result, igraph.Graph):
        return np.array(result.get_adjacency(attribute="weight").data)
    if isinstance(result, dict):
        return result["flows"]
    result = result[0] if isinstance(result, tuple) else result
    return result.toarray() if sparse.issparse(result) else np.asarray(result)


def text(content):
    return lambda path: path.write_text(content)


def graph_json(convert):
    return text(json.dumps(convert(GRAPH)))


def binary(write):
    def save(path):
        with open(path, "wb") as file:
            write(file)

    return save


LINKS = "".join(f"{a + 1} {b + 1} {w}\n" for a, b, w in GRAPH.edges(data="weight"))
TSPLIB = "NAME: t\nTYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
TSPLIB += "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"
MARKET = "MatrixMarket matrix coordinate real general\n3 3 6\n" + LINKS
TNTP = "<NUMBER OF ZONES> 3\n<END OF METADATA>\n\nOrigin 1\n 2 : 1.5; 3 : 7;\n\n"
TNTP += "Origin 2\n 1 : 2;\n 3 : 3;\n\nOrigin 3\n 1 : 6; 2 : 4;\n"
WEIGHTED = igraph.Graph.Weighted_Adjacency(VALUES.tolist())
WEIGHTED.vs["name"] = list("abc")
FORMATS = [
    ("Matrix Market", text("%%" + MARKET)),
    ("Matrix Market", text("%" + MARKET)),
    ("Matrix Market", text("\n% " + MARKET)),
    ("Harwell-Boeing", lambda path: scipy.io.hb_write(path, sparse.csc_matrix(VALUES))),
    ("TSPLIB", text(TSPLIB.format("0 1.5\n7\n2 0\n3\n6 4\n0"))),
    ("TSPLIB", text(TSPLIB.format("0 1.5 7 2\n0 3 6 4\n0"))),
    ("DIMACS", text("c roads\np sp 3 6\n" + re.sub("(?m)^(?=.)", "a ", LINKS))),
    ("NumPy", text(np.array2string(VALUES, max_line_width=12))),
    (
        "Weka",
        text(" a b c   <-- classified as\n 0 1.5 7 | a = x\n 2 0 3 | b = y\n 6 4 0 | c = z\n"),
    ),
    ("TNTP", text(TNTP)),
    ("UCINET", text("dl\nN=3\nformat=fullmatrix\ndata:\n0 1.5 7 2\n0 3 6 4 0\n")),
    ("GML", lambda path: nx.write_gml(GRAPH, path)),
    ("GML", lambda path: WEIGHTED.write_gml(str(path))),
    ("GraphML", lambda path: nx.write_graphml(GRAPH, path)),
    ("GEXF", lambda path: nx.write_gexf(GRAPH, path)),
    ("Pajek", lambda path: nx.write_pajek(GRAPH, path)),
    ("Pajek", text("*Vertices 3\n*Arcs\n" + LINKS)),
    ("TGF", text("1 a\n2 b\n3 c\n#\n" + LINKS)),
    ("GDF", text("nodedef>name\n1\n2\n3\nedgedef>node1,node2,weight\n" + LINKS.replace(" ", ","))),
    ("LGL", lambda path: WEIGHTED.write_lgl(str(path))),
    ("adjacency list", lambda path: nx.write_multiline_adjlist(GRAPH, path)),
    ("JSON", graph_json(nx.adjacency_data)),
    ("JSON", graph_json(nx.cytoscape_data)),
    (
        "JSON",
        text(json.dumps({"nodes": [], "links": nx.to_pandas_edgelist(GRAPH).to_dict("records")})),
    ),
    ("JSON", text(json.dumps(VALUES.tolist()))),
    ("JSON", text(pd.DataFrame(VALUES).to_json(orient="split"))),
    ("NumPy", binary(lambda file: np.save(file, VALUES))),
    ("NumPy", binary(lambda file: np.savez(file, flows=VALUES))),
    ("SciPy", binary(lambda file: sparse.save_npz(file, sparse.csr_array(VALUES)))),
    ("MATLAB", binary(lambda file: scipy.io.savemat(file, {"flows": VALUES}))),
    (
        "Stata",
        lambda path: pd.DataFrame(VALUES, columns=list("abc")).to_stata(path, write_index=False),
    ),
    ("pickle", binary(lambda file: pickle.dump(VALUES, file))),
]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("read", [read_matrix, read_edgelist])
@pytest.mark.parametrize(("name", "write"), FORMATS)
def test_another_format_is_named_with_the_line_that_reads_it(tmp_path, name, write, read):
    write(path := tmp_path / "data")
    line = re.fullmatch(f"This is .*{name}.* Read it with (.*)", complaint(read, path))[1]
    assert_array_equal(as_array(eval(line, {**NAMES, "path": str(path)})), VALUES)


def test_a_plain_table_inside_another_format_is_read():
    assert_array_equal(read_matrix(io.StringIO(TSPLIB.format("0 1.5 7\n2 0 3\n6 4 0"))), VALUES)


@pytest.mark.parametrize(
    "content",
    [
        "# Monday\n1 2\n# Tuesday\n2 3\n# Friday\n3 1\n",
        "# Monday\na,b\n# Tuesday\nb,c\n# Friday\nc,a\n",
        "graph tree\ntree dl\ndl graph\n",
        "1 2 1\n2 3 2\n3 1 3\n",
    ],
)
def test_edge_lists_are_not_mistaken_for_other_formats(content):
    assert len(links_of(content)) == 3


def test_a_node_list_of_ucinet(tmp_path):
    (path := tmp_path / "data").write_text("DL n=3\nformat = nodelist1\nDATA:\n1 2 3\n3 1\n")
    line = re.search("UCINET.* it with (.*)", complaint(read_edgelist, path))[1]
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        assert list(eval(line, {**NAMES, "path": path}).edges) == [
            ("1", "2"),
            ("1", "3"),
            ("3", "1"),
        ]


@pytest.mark.parametrize("commented", [True, False])
@pytest.mark.parametrize("sep", " ,\t")
@pytest.mark.parametrize(
    "graph",
    [
        nx.DiGraph([(k, (k + step) % 300) for k in range(300) for step in (7, 150)]),
        nx.DiGraph([(k, (k + step) % 5) for k in range(5) for step in (1, 2, 3)]),
        nx.DiGraph(["ab", "ac", "ad", "bc", "ca", "cd", "ce"]),
    ],
)
def test_an_adjacency_list(tmp_path, graph, sep, commented):
    nx.write_adjlist(graph, path := tmp_path / "data", delimiter=sep)
    path.write_text(path.read_text().split("\n", 0 if commented else 3)[-1])
    line = re.search("adjacency list.* it with (.*)", complaint(read_edgelist, path))[1]
    assert set(eval(line, {**NAMES, "path": path}).edges) == set(nx.relabel_nodes(graph, str).edges)


def arguments(message, *wanted):
    """Return the first value that the message gives for each argument."""
    values = (re.search(rf"\b{name}=(\[.*?\]|'.*?'|\".*?\"|\w+)", message)[1] for name in wanted)
    return {name: eval(value, NAMES) for name, value in zip(wanted, values, strict=True)}


ROADS = {("1", "2"): 6, ("1", "3"): 4, ("2", "1"): 7, ("3", "1"): 5, ("2", "3"): 2, ("3", "2"): 9}
PLAIN = {("a", "b"): 2, ("b", "c"): 0}


def numbered(template):
    return "".join(template.format(k, *link, w) for k, (link, w) in enumerate(ROADS.items(), 1))


@pytest.mark.parametrize(
    ("content", "wanted", "expected"),
    [
        ("LINK,A,B,time\n" + numbered("{},{},{},{}\n"), "source target", ROADS),
        ("k,i,j,time\n" + numbered("{},{},{},{}\n"), "source target", ROADS),
        (numbered("e{} {} {} {}\n"), "source target", ROADS),
        (numbered("{} {} {}\n"), "source target", dict.fromkeys(ROADS, 1)),
        (
            "1 2 3\n2 3 4\n3 4 1\n4 1 2\n",
            "weight",
            {("1", "2"): 3, ("2", "3"): 4, ("3", "4"): 1, ("4", "1"): 2},
        ),
        ("a b b\nb c a\n", "source target", dict.fromkeys(PLAIN, 1)),
        ("a b bus 2\nb c car 0\n", "source target", PLAIN),
        ("3 3 6\n" + numbered("{1} {2} {3}\n"), "header", ROADS),
        ("a,b,1\na,b,1\nb,c,0\n", "duplicates", PLAIN),
        ("a,b,2\nb,c,-\n", "missing", PLAIN),
        ("a,b,2\nb,c,(D)\nc,a,1\n", "na_values", None),
        ("a;b;2.000\nb;c;0\n", "decimal", PLAIN),
        ("a,b,2\n#b,c,0\n", "comment", {("a", "b"): 2, ("#b", "c"): 0}),
        ("a,b,2\nB,c,0\n", "exact_labels", {("a", "b"): 2, ("B", "c"): 0}),
        ("a,b,2\na,Total,3\nb,c,0\n", "totals", PLAIN),
        ("boss,staff\na,b\n", "header", {("a", "b"): 1}),
        ("% sym\na b 2\nb a 2\n", "directed", {("a", "b"): 2, ("b", "a"): 2}),
    ],
)
def test_arguments_for_an_edge_list(content, wanted, expected):
    options = arguments(complaint(links_of, content), *wanted.split())
    if expected is None:  # The mark for a gap is known now, but not yet the weight of one.
        options |= arguments(complaint(links_of, content, **options), "missing")
        expected = PLAIN | {("c", "a"): 1}
    assert links_of(content, **options) == expected


@pytest.mark.parametrize(
    "links",
    [
        [("New Ulm", "Bonn"), ("Bonn", "New Ulm"), ("Bonn", "Kiel"), ("Kiel", "Bonn")],
        [("New Ulm", "Bad Ems"), ("Bad Ems", "New Ulm"), ("New Ulm", "Le Mans")],
        [("Zone 1", "Zone 2"), ("Zone 2", "Zone 3"), ("Zone 3", "Zone 1")],
        [("Bonn", "Kiel"), ("Kiel", "Ulm"), ("Ulm", "Bonn"), ("Ulm", "Bad Ems")],
    ],
)
@pytest.mark.parametrize("weight", ["", " 1", " {}", " {'weight': 1}"])
def test_names_with_spaces_between_spaces(links, weight):
    content = "".join(f"{a} {b}{weight}\n" for a, b in links)
    with pytest.raises(ValueError, match=r"spaces too.*quotation marks"):
        links_of(content)
    assert links_of("".join(f'"{a}" "{b}"{weight}\n' for a, b in links)) == dict.fromkeys(links, 1)


def test_undirected_links_that_are_listed_both_ways():
    frame = pd.DataFrame({"from": [1, 2], "to": [2, 1], "weight": [3, 3]})
    assert "index 0" in complaint(from_edgelist, frame, directed=False)
    links = as_links(*from_edgelist(frame, directed=False, duplicates="max"))
    assert links == {(1, 2): 3, (2, 1): 3}


TABLE = ",a,b,c\na,0,1.5,7\nb,2,0,3\nc,6,4,0\n"


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (TABLE.replace(",a,b,c", ",x,y,z").encode(), "labels"),
        (b"0,10,20,30\n10,0,1.5,7\n20,2,0,3\n30,6,4,0\n", "labels"),
        (TABLE.replace(",a,b,c", ",a,b,x").encode(), "cells"),
        (TABLE.replace("a,0", "a,(X)").encode(), "na_values"),
        (TABLE.replace("a", "Kšln").encode("cp1252"), "encoding"),
        (workbook(old=[[0, 1], [1, 0]], new=VALUES.tolist()).getvalue(), "sheet"),
    ],
    ids=range(6),
)
def test_arguments_for_a_matrix(content, wanted):
    options = arguments(complaint(read_matrix, io.BytesIO(content)), wanted)
    assert_array_equal(read_matrix(io.BytesIO(content), missing=0, **options), VALUES)


def test_an_archive_of_several_files(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "data.zip", "w") as archive:
        archive.writestr("flows.csv", TABLE)
        archive.writestr("readme.txt", "Notes")
    line = re.search(r"as in (.*)\.", complaint(read_matrix, path))[1]
    assert_array_equal(read_matrix(eval(line, {**NAMES, "path": path})), VALUES)
