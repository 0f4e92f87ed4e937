"""The verbs: load, compute, and return a typed result with findings."""
