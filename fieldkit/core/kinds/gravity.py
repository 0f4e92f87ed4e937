"""The findings of gravity and physical heights."""

from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {}
