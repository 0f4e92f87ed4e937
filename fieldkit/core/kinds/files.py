"""The findings of reading and exporting files."""

from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {}
