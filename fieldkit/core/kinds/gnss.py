"""The findings of receivers, their logs and RINEX."""

from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {}
