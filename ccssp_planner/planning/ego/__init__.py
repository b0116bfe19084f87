"""What the ego can do, what that costs, and what it has committed to."""
