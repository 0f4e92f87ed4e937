"""The HTML report and its maps."""
