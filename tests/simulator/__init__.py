"""Synthetic campaigns with known true heights, worked through the real workflows.

``town`` is the truth and ``plan`` what the crews will measure. A class in ``mistakes`` spoils the
plan, or steps into the ``job``, which each ``crew`` carries out on its own laptop. ``judge``
compares what is delivered with the truth, and ``simulation`` runs all that from one seed.
"""
