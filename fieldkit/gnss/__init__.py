"""Fixes, occupations, receiver streams and RINEX processing."""
