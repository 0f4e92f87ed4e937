"""Loops, the adjustment and its diagnosis."""
