"""Geopotential numbers, gravity, terrain and the regional geoid."""
