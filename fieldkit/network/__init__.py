"""Loops, the sparse adjustment, its statistics and the diagnosis."""
