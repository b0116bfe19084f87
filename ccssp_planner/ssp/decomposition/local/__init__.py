"""Branching that redoes only a small part of the graph, for problems with one bound on risk."""
