"""From commuting flows and borders to valid regions, and the tree around them."""

from asymclust._regions._borders import digest
from asymclust._regions._country import country_of
from asymclust._regions._rule import Rule
from asymclust._regions._search import find_regions
from asymclust._regions._tree import LEVEL, merges_around
