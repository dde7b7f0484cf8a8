"""Where pickles of an earlier release look for `Explorer`."""
