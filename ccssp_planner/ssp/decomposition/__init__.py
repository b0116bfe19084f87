"""The `auto` method: a Dantzig-Wolfe decomposition of the paper's ILP."""
