"""Results written for spreadsheets, map programs and CAD."""
