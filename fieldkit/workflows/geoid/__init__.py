"""Geoid heights, fitting and comparing, and height models by name."""
