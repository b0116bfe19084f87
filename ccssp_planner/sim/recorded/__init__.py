"""The ego in a recorded driver's seat."""
