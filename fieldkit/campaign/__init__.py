"""The campaign file, its records and their sync."""
