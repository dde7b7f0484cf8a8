"""The usual headings of an edge list's columns."""

import re
from collections.abc import Sequence

from asymclust.io._formats._cells import Cell, label, label_key

_TARGETS = "target destination dest dst tgt trg sink destinazione destino"
#: Words for the source, each with the words for the target that go with it.
_END_WORDS = {
    **dict.fromkeys(["source", "src", "origin", "orig", "origine", "origen", "origem"], _TARGETS),
    **dict.fromkeys(["von", "van", "quelle", "herkunft"], "nach naar zu ziel"),
    "from": "to",
    "start": "end",
    "sender": "receiver recipient",
    "exporter": "importer",
    "supplier": "user buyer customer",
    "parent": "child",
    "citing": "cited",
    "pre": "post",
    "node1": "node2",
}
SOURCE_WORDS = set(_END_WORDS)
TARGET_WORDS = set(" ".join(_END_WORDS.values()).split()) - {"user", "customer"}
LINK_WORDS = {"link", "edge", "arc", "row", "record", "no", "nr", "linkid", "edgeid", "fid"}
CODE_WORDS = {"id", "code", "key", "fips", "date", "timestamp", "lat", "lon", "lng"}
TIME_WORDS = {"year", "yr", "jahr", "month", "time", "period", "season"}
#: What often stands beside a column of flows.
COVARIATE_WORDS = {"distance", "dist", "km", "miles", "share", "percent", "pct"}
WEIGHT = re.compile(r"(?i)weights?|value|count|flow|dissimilarity")
BOOKKEEPING = re.compile(r"(?i)id|index|code|key|label|year|quarter|month|date|timestamp")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def words(heading: Cell) -> set[str]:
    """Split a heading such as "originCity" or "origin_city" into its words."""
    return {word.lower() for word in _WORD.findall(label(heading)[:200])}


def headed_ends(headings: Sequence[Cell]) -> list[tuple[int, int]]:
    """Return the pairs of columns headed like the ends of a link: wholly, or else in one word."""
    whole = [{label_key(heading).lstrip("#% ")} for heading in headings[:200]]
    for columns in whole, list(map(words, headings[:200])):
        if pairs := {
            (i, j)
            for i, own in enumerate(columns)
            for source in own & SOURCE_WORDS
            for j, other in enumerate(columns)
            if source not in other and other.intersection(_END_WORDS[source].split())
        }:
            return sorted(pairs)
    return []
