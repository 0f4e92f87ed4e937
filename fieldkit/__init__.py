"""Leveling, GNSS and official heights in the field."""

__version__ = "1.0.0"
