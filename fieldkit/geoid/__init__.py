"""EGM2008, geoid grids, ΔN surfaces and the height model."""
