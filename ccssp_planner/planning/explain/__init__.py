"""A policy in a user's terms."""
