"""The paper's own methods, which check `auto`: the ILP, its LP relaxation, and rounding."""
