"""Formats that other libraries read: how each begins, and the one line that reads it."""

import re
from io import BytesIO
from zipfile import ZipFile, is_zipfile

from asymclust.io._formats._source import ZIP

#: Formats that wrap a plain table in a few lines, which the readers may skip like titles.
MATRICES = _TSPLIB_MATRIX, _DL_MATRIX = "a TSPLIB matrix", "a UCINET DL matrix"
DIMACS, DL_EDGES = "a DIMACS file", "a UCINET DL edge list"
_DIRECTED = "create_using=networkx.DiGraph"
ADJACENCY_READER = f"networkx.read_adjlist(path, {_DIRECTED}{{}})"

_COMMENTS = r"\s*+(?:(?:[#%]|//).*\s*+|/\*(?s:.*?)\*/\s*+)*+"
_TSPLIB = r"\s*+(?:NAME|TYPE|COMMENT|DIMENSION) *:(?=(?s:.*?)\n *EDGE_WEIGHT_TYPE *:)"
_DL = r"\s*+(?i:dl[\s,]+(?:n[rcm]?\s*=|n +\d|format\s*=))"
_GML = _COMMENTS + r"(?:(?i:creator|version) .*\s+)*graph\s*\["
_PAJEK = _COMMENTS + r"(?i:\*network\b.*\s+)?" + _COMMENTS + r"(?i:\*vertices)\b"
_NETWORKX = r"#.*\n# GMT .*\n#.*\n"
_JSON = r'\s*\{\s*(?=")'
_JSON_GRAPH = "networkx.{}_graph(json.load(open(path)){})"
_DATA = r"(?is:.*?(?P<data>data *:))"
_LINES = "open(path).read().split({data!r})[1].strip().splitlines()"
_LINKS_AFTER = "read_edgelist(io.StringIO(open(path).read().split('{}')[1]){})"
_TO_CSV = "pandas.read_excel(path, engine='calamine', header=None, keep_default_na=False)"
_SHEET = f"read_matrix(io.StringIO({_TO_CSV}.to_csv(header=False, index=False)))"

#: The first match wins. A reader may quote the named groups of its pattern.
_FORMATS = [
    (r"%%?MatrixMarket", "a Matrix Market file", "scipy.io.mmread(path)"),
    (
        r"\s*%* ?(?i:MatrixMarket) +matrix",
        "a Matrix Market file with a faulty banner",
        "scipy.io.mmread(io.StringIO('%%MatrixMarket matrix' + "
        "open(path).read().split(' matrix', 1)[1]))",
    ),
    (
        r".*\n[ \d]+\n(?i:[rcpi][suhzr][ae]) +\d+ +\d+ +\d+.*\n *\(",
        "a Harwell-Boeing file",
        "scipy.io.hb_read(path)",
    ),
    (
        _TSPLIB + r"(?s:(?=.*?FULL_MATRIX).*?)DIMENSION *: *(?P<n>\d+)",
        _TSPLIB_MATRIX,
        "numpy.array(open(path).read().split('EDGE_WEIGHT_SECTION')[1].lstrip(' :').split()"
        "[:{n} * {n}], float).reshape({n}, {n})",
    ),
    (_TSPLIB, "a TSPLIB file", "tsplib95.load(path).get_graph()"),
    (
        _DL + r"(?is:(?=.*?edgelist1))" + _DATA,
        DL_EDGES,
        f"networkx.parse_edgelist({_LINES}, data=[('weight', float)], {_DIRECTED})",
    ),
    (
        _DL + r"(?is:(?=.*?nodelist1))" + _DATA,
        "a UCINET DL adjacency list",
        f"networkx.parse_adjlist({_LINES}, {_DIRECTED})",
    ),
    (_DL + r"(?is:(?=.*?(?:list2|half|absent)))", "a UCINET DL file. Export a full matrix", ""),
    (
        r"(?is:(?!.*?embedded)\s*dl[\s,]+n[\s=]+(?P<n>\d+))" + _DATA,
        _DL_MATRIX,
        "numpy.array(open(path).read().split({data!r})[1].split(), float)"
        ".reshape(-1, {n}, {n}).squeeze()",
    ),
    (_DL, _DL_MATRIX, ""),
    (
        r"(?s)\s*<NUMBER OF ZONES>.*?\n\s*Origin\s",
        "a TNTP trip table",
        "from_edgelist(pandas.DataFrame([(rows.split()[0], *pair.split(':')) for rows in open(path)"
        ".read().split('Origin')[1:] for pair in rows.partition('\\n')[2].split(';')[:-1]]), "
        "source=0, target=1, weight=2)",
    ),
    (
        r"\s*\[\[[^\],]*\]\n *\[",
        "a matrix in brackets, as NumPy prints it",
        "numpy.loadtxt(open(path).read().replace('[', '').replace('\\n', ' ').split(']'))",
    ),
    (
        r"(?s).*?<-- classified as\n",
        "a confusion matrix, as Weka prints it",
        "numpy.loadtxt(open(path).read().split('classified as')[-1].splitlines(), comments='|')",
    ),
    (
        r"(?:c(?:[ \t].*)?\n+)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*\n[acen]\s",
        DIMACS,
        "read_edgelist(path, comment='cpn', source=1, target=2)",
    ),
    (_GML + r"(?=(?s:.*?)node\s*\[[^\]]*\blabel\s)", "a GML file", "networkx.read_gml(path)"),
    (_GML, "a GML file", "networkx.read_gml(path, label='id')"),
    (
        _PAJEK + r"(?!.*\s+\*|(?is:.*?)\n\*(?i:arcs|edges)list)",
        "a Pajek file",
        "networkx.read_pajek(path)",
    ),
    (_PAJEK, "a Pajek file of a kind that read_pajek misreads", "igraph.Graph.Read_Pajek(path)"),
    (
        _COMMENTS + r'(?i:(?:strict\s+)?(?:di)?graph)\b\s*(?:\w+|".*?")?\s*\{',
        "a Graphviz DOT file",
        "networkx.nx_pydot.read_dot(path)",
    ),
    (
        r"(?:.*\n){,9} *(?:array\(\[\[|\[\[[-\d .e+]+\]\n)",
        "a matrix in brackets, as NumPy prints it. Save it with numpy.savetxt",
        "",
    ),
    (r"nodedef> ?name", "a GDF file", _LINKS_AFTER.format("edgedef>", ", header=True")),
    (r"(?:\d+(?: [^\d\s].*)?\n)++#\n\d", "a TGF file", _LINKS_AFTER.format(r"\n#\n", "")),
    (r"(?i:#NEXUS)\s", "a NEXUS file. Save its matrix alone, as CSV", ""),
    (_COMMENTS + r"LEDA\.GRAPH", "a LEDA file", "networkx.read_leda(path)"),
    (r">>graph6<<", "a graph6 file", "networkx.read_graph6(path)"),
    (r">>sparse6<<", "a sparse6 file", "networkx.read_sparse6(path)"),
    (
        _NETWORKX + r"(?:.*\n)+?.*\{.*\}\n",
        "a multiline adjacency list",
        "networkx.read_multiline_adjlist(path, create_using=networkx.DiGraph)",
    ),
    (
        _NETWORKX + r"(?:\S*\n)*?[^\s,;]+(?P<sep>[\t,;])",
        "an adjacency list",
        ADJACENCY_READER.format(", delimiter={sep!r}"),
    ),
    (_NETWORKX, "an adjacency list", ADJACENCY_READER.format("")),
    (
        # Unlike the links of an edge list with comments, these lines do not end with an id.
        r"(?=(?:#.*\n)+[^#])(?:# \S+\n(?:(?:\w[^\s,;|]*(?: \d*\.\d+)?|[^\W\d]\w* \d+)\n)*+){2,}+"
        r".*\Z",
        "an LGL file",
        "igraph.Graph.Read_Lgl(path, directed=True)",
    ),
    (r"\s*<(?s:.*?)\bgraphml\b", "a GraphML file", "networkx.read_graphml(path)"),
    (r"\s*<(?s:.*?)\bgexf\b", "a GEXF file", "networkx.read_gexf(path)"),
    (r"(?i)\s*(?:<\?xml.*?>\s*)?<(?:!doctype html|html|table)\b", "HTML", "pandas.read_html(path)"),
    (r"(?i)\s*<(?:\?xml|!doctype)\b", "XML", "pandas.read_xml(path)"),
    (r'\{".*\}\n\{"', "JSON lines", "pandas.read_json(path, lines=True)"),
    (
        _JSON + r'(?s:.*?)"elements"\s*:',
        "a Cytoscape graph in JSON",
        _JSON_GRAPH.format("cytoscape", ""),
    ),
    (_JSON + r'(?s:.*?)"adjacency"\s*:', "a graph in JSON", _JSON_GRAPH.format("adjacency", "")),
    (
        _JSON + r'(?s:.*?)"(?P<key>links|edges)"\s*:\s*\[',
        "a graph in JSON",
        "from_edgelist(pandas.DataFrame(json.load(open(path))[{key!r}]))",
    ),
    (_JSON + r'(?s:.*?)"nodes"\s*:\s*\[', "a graph in JSON", _JSON_GRAPH.format("node_link", "")),
    (_JSON + r'"columns"\s*:\s*\[', "JSON", "pandas.read_json(path, orient='split')"),
    (_JSON + r"|\s*\[\s*(?:\{|\[[^\]]*,)", "JSON", "pandas.read_json(path)"),
    (r"PAR1\x15", "a Parquet file", "pandas.read_parquet(path)"),
    (r"ARROW1\0|FEA1\0", "a Feather file", "pandas.read_feather(path)"),
    (r"\x93NUMPY", "a NumPy file", "numpy.load(path)"),
    (r"MATLAB 5\.0 MAT", "a MATLAB file", "scipy.io.loadmat(path)"),
    (r"\x89HDF\r?\n|MATLAB 7\.3 MAT", "an HDF5 file, as of MATLAB or OMX", "h5py.File(path)"),
    (r"CDF[\x01\x02]", "a NetCDF file", "scipy.io.netcdf_file(path, mmap=False)"),
    (r"<stata_dta>|[qrs][\x01\x02]\x01\0", "a Stata file", "pandas.read_stata(path)"),
    (r"\$FL[23]@", "an SPSS file", "pandas.read_spss(path)"),
    (r"(?:RDX[23]\n)?X\n\0\0\0", "an R data file", "pyreadr.read_r(path)"),
    (r"SQLite format 3\0", "an SQLite database", "sqlite3.connect(path)"),
    (r"\x80[\x02-\x05]", "a pickle, which can run any code", "pandas.read_pickle(path)"),
    (r"%PDF-", "a PDF file. Ask its publisher for CSV or xlsx", ""),
    (
        r"(?s).{257}ustar[\0 ]|7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd",
        "a tar, 7z, RAR or Zstandard archive. Unpack it, and pass the table inside",
        "",
    ),
]
#: Formats that are zip archives, by the names of their members.
_ARCHIVES = [
    (r"(?s).*^format\.npy$", "a sparse matrix from SciPy", "scipy.sparse.load_npz(path)"),
    (r".*\.npy$", "a NumPy archive", "dict(numpy.load(path))"),
    (r"(?s).*^xl/workbook\.bin$", "an xlsb workbook", _SHEET),
    (r"(?s).*^mimetype$", "an OpenDocument file", _SHEET),
]


def identify(content: bytes | str, packed: bool) -> tuple[str, str]:
    """Return the name of the format and advice on reading it, or "" twice for a plain table."""
    head = content[: 2**16] if isinstance(content, str) else content[: 2**16].decode("latin-1")
    head, formats = re.sub(r"\s{200,}", "\n", head.lstrip("\ufeff\xef\xbb\xbf")), _FORMATS
    head = head.replace("\r\n", "\n")
    if isinstance(content, bytes) and content.startswith(ZIP) and is_zipfile(BytesIO(content)):
        head, formats = "\n".join(ZipFile(BytesIO(content)).namelist()), _ARCHIVES
    for pattern, name, reader in formats:
        if found := re.match(pattern, head, re.MULTILINE):
            verb = "Unpack it, and read" if packed else "Read"
            advice = f" {verb} it with {reader.format(**found.groupdict())}" if reader else ""
            return name, f"This is {name}.{advice}"
    return "", ""
