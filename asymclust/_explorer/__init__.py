"""A page to explore a fit in: Python packs the data, and the scripts in ``assets`` draw it."""

from asymclust._explorer._page import Explorer, explore
