"""The findings of height models and the verdict on a height."""

from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {}
