"""Puts a scenario's drive before the judges."""
