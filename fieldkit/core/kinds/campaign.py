"""The findings of imports, sync and the campaign file."""

from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {}
