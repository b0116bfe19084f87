"""The probability that an action ends in a collision."""
