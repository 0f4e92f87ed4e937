"""Level books, sections and traverses."""
