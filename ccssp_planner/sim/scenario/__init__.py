"""Small scripted situations, each with a stated outcome."""
