"""Judges of a finished drive. They share no code with the planner, and see only plain arrays."""

NAMES = (  # the gravest first
    "false_ok",
    "avoidable_collision",
    "off_road",
    "needless_braking",
    "stuck",
    "inconsistent",
)
