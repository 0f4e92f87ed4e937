"""One module for each file format, and the one table reader."""
