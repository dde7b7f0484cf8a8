"""Compiled loops: one algorithm a file, arrays in and out. Nothing else imports numba.

Rules for a kernel:

- It allocates nothing. A plain function beside it makes its arrays.
- The functions and constants that it uses live in its own file: numba's cache watches no other.
- It is serial, and never uses ``fastmath``, which breaks ``inf``.
"""

from asymclust._kernels._allowance import (
    SMALL,
    allows_step,
    allows_tree,
    among_many_fits,
    is_small,
    use_up,
)
from asymclust._kernels.branches import best_branches
from asymclust._kernels.cheapest import CheapestLinks
from asymclust._kernels.coded_chains import CodedPaths, chain_costs
from asymclust._kernels.codes import NO_LINK, encode, multiply_codes, padded_width, transpose_codes
from asymclust._kernels.coverage import overlaps
from asymclust._kernels.cycles_through import CyclesThrough
from asymclust._kernels.feedback import feedback_order
from asymclust._kernels.knapsack import counted_branches
from asymclust._kernels.kruskal import line_up
from asymclust._kernels.linkage import average_linkage
from asymclust._kernels.moves import Pooled, move_nodes
from asymclust._kernels.mutual import mutual_links
from asymclust._kernels.nearest import Nearest, nearest_in_block
from asymclust._kernels.nearest_mixed import Mixture, build_boxes, nearest_outside
from asymclust._kernels.neighbours_in_line import earlier_neighbours
from asymclust._kernels.nesting import nest, pair_up
from asymclust._kernels.pivots import split_around_pivots
from asymclust._kernels.prim import grow_tree
from asymclust._kernels.product import relax_in_panels, similar_columns
from asymclust._kernels.ranks import add_transposed, rank_weights
from asymclust._kernels.rewiring import rewire
from asymclust._kernels.scan import checksum_of_links, scan_block
from asymclust._kernels.short_cycles import Neighbours, cheapest_cycles, new_memory, new_search
from asymclust._kernels.simple_cycles import list_cycles
from asymclust._kernels.strong_components import merge_strong_components
from asymclust._kernels.strongest import strongest_products
from asymclust._kernels.sums import add_digits, largest_terms
from asymclust._kernels.ties import Ties, sum_ties
from asymclust._kernels.voting import spread_labels
