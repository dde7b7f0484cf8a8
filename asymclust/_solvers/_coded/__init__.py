"""The formula on one-byte codes, for networks whose cheap links close only long cycles.

Rounding up to a set of levels commutes with min and max. So the formula on the codes of the links
gives the code of every merge, with an eighth of the work. Only the pairs whose own code is that of
their merge can be in the spanning tree, and those few are then given their exact costs.
"""

from asymclust._solvers._coded._powers import lengths_needed
from asymclust._solvers._coded._tree import close_by_codes, codes_fit
