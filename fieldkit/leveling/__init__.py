"""Setups, their checks, tolerance classes, trigonometric lines and traverses."""
