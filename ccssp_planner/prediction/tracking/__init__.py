"""Follows each road user from frame to frame: its state, its box, and whether it is there."""
