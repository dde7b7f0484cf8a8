"""Convex combinations, on the trees of their parts."""
