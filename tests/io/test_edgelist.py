"""Which rows and columns read_edgelist takes, and what it says about the rest."""

import io

import numpy as np
import pytest
from scipy import sparse

from asymclust.io import read_edgelist
from tests.io.files import links_of

LINKS = {("a", "b"): 1.5, ("b", "c"): 0, ("c", "a"): 3}
UNWEIGHTED = dict.fromkeys(LINKS, 1)
BODY = "a,b,1.5\nb,c,0\nc,a,3\n"


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        "a b 1,5\nb c 0\nc a 3\n",
        "a;b;1,5\nb;c;0\nc;a;3\n",
        "a\t\tb\t1.5\nb c\t0\n  c   a 3  \n",
        " a , b , 1.5\nb, c, 0\n\n,,\nc, a, 3\n,,\n",
        "a,b,1.5,\nb,c,0,\nc,a,3,\n",
        "% asym\na b 1.5 # ferry\n  # closed in winter\nb c 0\nc a 3\n",
        "home,work,people\n" + BODY,
        "Trips, weekdays\nExported by,staff\n\nSource,Target,Weight\n" + BODY + "\nNote: a, b, c\n",
        "Trips per day\n\nfrom to n\na b 1.5\nb c 0\nc a 3\nSource: our survey\n",
        "from,to,2020\n" + BODY,
        "from,to,length\n,,km\n" + BODY,
        "# target, source, weight\nb,a,1.5\nc,b,0\na,c,3\n",
        "km,DestinationCity,origin_city\n1.5,b,a\n0,c,b\n3,a,c\n",
        "id,Source,Target,Type,Weight,year\n1,a,b,x,1.5,2020\n2,b,c,x,0,2020\n3,c,a,y,3,2021\n",
        "home,work,mode,km\na,b,bus,1.5\nb,c,,0\nc,a,car,3\n",
        ",home,work,km\n0,a,b,1.5\n1,b,c,0\n2,c,a,3\n",
        "0,1,2\n" + BODY,
        "a -> b 1.5\nb -> c 0\nc -> a 3\n",
        "|from|to|km|\n|:---|---|---:|\n|a|b|1.5|\n|b|c|0|\n|c|a|3|\n",
        " home | work | km\n------+------+----\n a | b | 1.5\n b | c | 0\n c | a | 3\n",
        "Ziel;Herkunft;km\nb;a;1,5\nc;b;0\na;c;3\n",
        ",0,1,2\n0,a,b,1.5\n1,b,c,0\n2,c,a,3\n",
        '"from" "to" "n"\n"1" "a" "b" 1.5\n"2" "b" "c" 0\n"5" "c" "a" 3\n',
        ",,,\n,from,to,km\n,a,b,1.5\n,b,c,0\n,c,a,3\n",
    ],
)
def test_layouts_of_one_list(text):
    assert links_of(text) == LINKS


@pytest.mark.parametrize(
    "top", ["", "from\tto\n", "src\tdst\n---\t---\n", "# Directed graph\n# FromNodeId\tToNodeId\n"]
)
def test_links_without_weights(top):
    assert links_of(top + "a\tb\nb\tc\nc\ta\n") == UNWEIGHTED


def test_result_types_and_order_of_nodes():
    matrix, names = read_edgelist(io.StringIO("u v\n900 7\n007 900\n7 7\n"))
    assert isinstance(matrix, sparse.csr_array)
    assert names.tolist() == ["900", "7", "007"]
    assert matrix.toarray().tolist() == [[0, 1, 0], [0, 1, 0], [1, 0, 0]]


def test_labels_stay_text():
    text = 'from,to\nNA,null\nC#,"Lee, ""Al""\nJr"\nNew York,1e3\n'
    assert list(links_of(text)) == [("NA", "null"), ("C#", 'Lee, "Al"\nJr'), ("New York", "1e3")]


def test_codes_among_numeric_ids_are_not_a_header():
    assert len(links_of("A1,B2,5\nC3,D4,6\n1,2,3\n2,3,4\n3,4,1\n4,1,1\n")) == 6
    assert len(links_of("A1,B2\n1,2\n2,3\n3,C3\nD4,1\n4,A1\n")) == 6
    assert links_of("Zone 1,2\nZone 2,3\n") == {("Zone 1", "2"): 1, ("Zone 2", "3"): 1}


def test_nodes_named_like_headings():
    assert links_of("source,sink,5\nsource,a,2\n") == {("source", "sink"): 5, ("source", "a"): 2}
    assert len(links_of("go to\nto go\ngo from\nfrom to\n")) == 4


def test_spellings_of_a_label():
    text = "Köln,b,1\n b ,Ko\u0308ln,2\nKÖLN,7,3\n7.0,b.,4\n"
    with pytest.raises(ValueError, match=r"'Köln' and 'KÖLN', 'b' and 'b\.'\. .*exact_labels"):
        links_of(text)
    merged = links_of(text, exact_labels=False)
    assert {end for link in merged for end in link} == {"Köln", "b", "7"}
    assert list(links_of("from,to\n7,El Paso\nEl  Paso,7.0")) == [
        ("7", "El Paso"),
        ("El Paso", "7"),
    ]
    exact = links_of(text, exact_labels=True)
    assert {end for link in exact for end in link} == {"Köln", "KÖLN", "b", "b.", "7", "7.0"}


@pytest.mark.parametrize(("rule", "weight"), [("sum", 9), ("min", 0), ("max", 7), ("mean", 3)])
def test_repeated_links(rule, weight):
    text = "b,a,4\na,b,2\na,b,0\na,a,0\na,b,7\n"
    assert links_of(text, duplicates=rule) == {("a", "b"): weight, ("b", "a"): 4, ("a", "a"): 0}
    with pytest.raises(ValueError, match=r"'a' to 'b' is in row 2 and again in row 3.*duplicates="):
        links_of(text)


def test_columns_by_heading_and_by_position():
    text = "x,y,km,fare\nb,a,9,1.5\nc,b,9,0\na,c,9,3\n"
    assert links_of(text, source="Y", target="x", weight="fare") == LINKS
    assert links_of(text, source=1, weight=-1) == LINKS
    assert links_of(text, source=1, target=0, weight=False) == UNWEIGHTED
    with pytest.raises(ValueError, match="weight='km' or weight='fare'"):
        links_of(text)


def test_missing_weights():
    text = "a,b,1\nb,c,N/A\n"
    with pytest.raises(ValueError, match=r"row 2 is missing.*missing="):
        links_of(text)
    assert links_of(text, missing=np.inf) == {("a", "b"): 1, ("b", "c"): np.inf}


BOTH_WAYS = LINKS | {(b, a): weight for (a, b), weight in LINKS.items()}


def table(header, template):
    rows = (template.format(a=a, b=b, w=w, k=k) for k, ((a, b), w) in enumerate(LINKS.items()))
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("", "{a} {b} {w} 126000000{k}"), LINKS),
        (table("from,to,year", "{a},{b},202{k}"), UNWEIGHTED),
        (table("from,to,time", "{a},{b},126000000{k}"), UNWEIGHTED),
        (table("from,to,line,n", "{a},{b},{k}A,{w}"), LINKS),
        (table("from,to,directed,n", "{a},{b},False,{w}"), BOTH_WAYS),
        (table("from,to,kind", "{a},{b},friend"), UNWEIGHTED),
        (table("from,to,tons_per_year", "{a},{b},{w}"), LINKS),
        (table("from,to,paid", "{a},{b},${w}"), LINKS),
        (table("from,to,paid", "{a},{b},{w} €"), LINKS),
        (table("from,to,MOE,movers", "{a},{b},7,{w}"), LINKS),
        (table("from,to,distance,flow", "{a},{b},7,{w}"), LINKS),
        (table("from,to,n\nfrom,to,persons", "{a},{b},{w}"), LINKS),
        (table("from,to,n\ncode,code,persons", "{a},{b},{w}"), LINKS),
        (table("from,to\nOrigin,Destination", "{a},{b}"), UNWEIGHTED),
        (table("", "from,to,n\n{a},{b},{w}"), LINKS),
        (table("", "from,to\n{a},{b}"), UNWEIGHTED),
        (table("", "{a},{b},{w}\n{a},Total,{w}"), LINKS),
        (BODY + "Total,,4.5\n", LINKS),
        (BODY + "Total,Total,4.5\n", LINKS),
        (BODY + "\nAll figures are rounded\n", LINKS),
        ("a,b\nb,c\nc,a\n\nTaken from the census, rounded\n", UNWEIGHTED),
        ("Trips\n" + BODY, LINKS),
        ("% sym weighted\n" + BODY, BOTH_WAYS),
        (table("Source,Target,Type,Weight", "{a},{b},Undirected,{w}"), BOTH_WAYS),
        (
            "Source,Target,Type\na,b,Directed\nb,c,undirected\n",
            {("a", "b"): 1, ("b", "c"): 1, ("c", "b"): 1},
        ),
        ("a,Total,1\nTotal,c,2\n" + BODY, {**LINKS, ("a", "Total"): 1, ("Total", "c"): 2}),
    ],
)
def test_what_the_file_settles_is_read(text, expected):
    assert links_of(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("", "{a},{b},2020,{w}"), "weight=2 or weight=3"),
        (table("", "{a},{b},17,{w}"), "weight=2 or weight=3"),
        (table("", "{a} {b} 126000000{k}"), "may be dates"),
        (table("from,to,km,paid", "{a},{b},7,${w}"), "weight='km' or weight='paid'"),
        (table("from,to,km,movers", "{a},{b},7,<5"), "weight='km' or weight='movers'"),
        (table("from,to,value,weight", "{a},{b},7,{w}"), "weight='value' or weight='weight'"),
        (table("from,to,km", "{a},{b},{w} km"), "'1.5 km' is no plain number"),
        (table("from,to,ride", "{a},{b},2{k}:30"), "'20:30'.* is a duration"),
        ("a,b,$5\nb,c,€6\n", "one currency"),
        (BODY + "#tag,a,2\n", "row 4 .*comment=''"),
        ("a\tb\t1\n#\t#\t2\n", "row 2 .*comment=''"),
        ("boss,staff\na,b\n", "header=True"),
        ("boss,staff\na,b\nboss,staff\nb,c\n", "header=True"),
        ("from,to\na,b\nb,c\nFrom,To\n", "repeated header"),
        ("4 5 3\n1 2 5\n2 5 7\n4 1 90\n", "header=True"),
        (table("from,to,created", "{a},{b},126000000{k}"), "may be dates"),
        (table("from,to,paid", "{a},{b},R${w}"), "no plain number"),
        (table("from,to,movers", "{a},{b},{k}-9"), "no plain number"),
        (table("from,date,n", "{a},2020-01-0{k},{w}"), "source="),
        (table("km,depot,district,n", "1{k},10{k},90{k},{w}"), "source="),
        ("a,Total,2\n" + BODY, r"totals=\['Total'\]"),
        ("code,name,job,place,n\n1,a,1,a,5\n1,a,2,b,6\n2,b,1,a,7\n", "source='code', target='job'"),
    ],
)
def test_what_the_file_leaves_open_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        links_of(text)


def test_a_total_under_any_name():
    links = {(a, b): 10 + 7 * i + j**2 for i, a in enumerate("abcd") for j, b in enumerate("abcd")}
    sums = {(a, "World"): sum(links[a, b] for b in "abcd") for a in "abcd"}
    text = "".join(f"{a},{b},{w}\n" for (a, b), w in (sums | links).items())
    with pytest.raises(ValueError, match=r"totals=\['World'\] if .* totals=\[\] if"):
        links_of(text)
    assert links_of(text, totals=["World"]) == links
    assert links_of(text, totals=[]) == sums | links
    assert links_of(text.replace("World", "Subtotal")) == links


def test_totals_are_no_nodes_where_weights_are_ignored():
    text = table("", "{a},{b},{w}\n{a},Total,{w}")
    with pytest.raises(ValueError, match=r"totals=\['Total'\]"):
        links_of(text, weight=False)
    assert links_of(text, weight=False, totals=["Total"]) == UNWEIGHTED


def test_a_first_row_that_counts_nodes_and_links():
    text = "3 4\n1 2\n2 3\n3 1\n1 3\n"
    with pytest.raises(ValueError, match=r"row 1 .* header=True"):
        links_of(text)
    assert (len(links_of(text, header=False)), len(links_of(text, header=True))) == (5, 4)
    assert links_of("3 3\n" + BODY.replace(",", " "), header=True) == LINKS


def test_arguments_settle_doubts():
    assert links_of("boss,staff\na,b\n", header=True) == {("a", "b"): 1}
    assert links_of("from,to\na,b\n", header=False) == {("from", "to"): 1, ("a", "b"): 1}
    assert links_of("#x,#y,2\n", comment="") == {("#x", "#y"): 2}
    assert links_of("#x,y,2\n" + BODY, comment="#") == LINKS
    assert links_of("% sym\n" + BODY, directed=True) == LINKS
    assert links_of("a:b:2\n", sep=":") == {("a", "b"): 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# note\nfrom,to,km\na,b,1\n\nb,c,2O\n", r"'2O' in row 5, column 3 \('km'\)"),
        ("x,y,1O\n" + BODY, "row 1"),
        ("a,c,far\n" + BODY, "row 1"),
        ("a,c\n" + BODY, "row 1"),
        (BODY + "c,b", "row 4"),
        (BODY + ",b,2\n", "source in column 1 of row 4 .* is blank"),
        ("a b\nb c\nc\n", "target in column 2 of row 3"),
        ("New York Bath 5\nBath Ulm 6\nUlm Bonn 2\n", "spaces too, as in row 1"),
        (BODY + "a,c,1,5\n", "3 columns, but row 4"),
        ("from,to,km\na,b,1,5\nb,c,2,5\n", "3 columns, but row 2"),
        ("n,x,y\n1,a,b\n2,b,c\n", "ambiguous. Pass source="),
        ("origin,trips\na,5\nb,6\n", "ambiguous. Pass source="),
        ("a,0.5\nb,6\n", "ambiguous. Pass source="),
        ("0.5 1 2\n0.25 2 3\n", "ambiguous. Pass source="),
        ("2020,4,12,5\n2020,12,4,6\n", "ambiguous. Pass source="),
        ("a <- b 1\nb <- c 2\n", "ambiguous. Pass source="),
        ("from_id,from_name,to_id,to_name\n1,a,2,b\n", "ambiguous. Pass source="),
        (",a,b\na,0,1\nb,2,0\n", "read_matrix"),
        ("a\nb\n", "two columns"),
        ("from,to\n", "no links"),
        ("# nothing\n", "no links"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(ValueError, match=message):
        links_of(text)


@pytest.mark.parametrize(
    "options",
    [
        {"duplicates": "last"},
        {"source": "nobody"},
        {"target": 3},
        {"weight": True},
        {"source": 0, "target": 0},
        {"header": 0},
        {"comment": 5},
        {"missing": "drop"},
    ],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        links_of("from,to,km\n" + BODY, **options)
