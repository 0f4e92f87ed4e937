"""Grids of latitude and longitude: geoid models, and rasters such as elevations."""
