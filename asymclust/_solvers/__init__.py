"""From a network of dissimilarities to a tree, by the (min, max) algorithms."""

from asymclust._solvers._mixture._mean import Mix, close_mixture, links_that_matter, weighted_mean
from asymclust._solvers._powers import chains, close_network, multiply
from asymclust._solvers._reach import reach_between_clusters
from asymclust._solvers._solver import Solver
