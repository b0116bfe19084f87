"""What the ego can do, and what it has committed to."""
