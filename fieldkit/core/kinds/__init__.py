"""Every kind of finding, registered once, in the module of its subject."""

from fieldkit.core.kinds import campaign, files, gnss, gravity, heights, leveling, planning, tables
from fieldkit.core.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    name: kind
    for subject in (leveling, gnss, heights, files, tables, campaign, planning, gravity)
    for name, kind in subject.KINDS.items()
}
