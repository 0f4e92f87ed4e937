"""Geopotential numbers, physical heights, prediction and the regional geoid."""
