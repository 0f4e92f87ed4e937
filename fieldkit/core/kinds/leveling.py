"""The findings of the level book, the network and traverses."""

from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {}
