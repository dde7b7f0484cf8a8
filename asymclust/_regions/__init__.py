"""From commuting flows and borders to valid regions, and the tree around them."""

from asymclust._regions._borders import digest
from asymclust._regions._country import country_of, read_commuting
from asymclust._regions._rule import Rule, table_of_regions
from asymclust._regions._search import find_regions
from asymclust._regions._tree import LEVEL, merges_around
