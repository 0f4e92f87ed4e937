"""Items and records in words, for histories, conflicts and summaries."""

from datetime import datetime

from fieldkit.campaign.records import Record
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.i18n import _
from fieldkit.core.items import (
    Control,
    FitRole,
    GravityStation,
    Item,
    Mark,
    Position,
    Section,
    Setting,
)
from fieldkit.core.text import fixed
from fieldkit.geoid.items import CurrentModel
from fieldkit.gnss.items import Shift
from fieldkit.leveling.items import (
    Arrival,
    Intermediate,
    Line,
    Override,
    Reading,
    SightLength,
    Wires,
)
from fieldkit.leveling.setups import slot_text, staff_text


def described(item: Item) -> tuple[str, str]:
    """What an item is about, and the value it gives."""
    if isinstance(item, Reading | SightLength | Wires | Arrival | Intermediate | Override):
        what, value = _book_entry(item)
        return _("Setup {setup}, {entry}").format(setup=item.setup, entry=what), value
    if isinstance(item, Control | Position | Mark | GravityStation):
        return _point(item)
    match item:
        case Line():
            return _("Start of the line"), item.start
        case Section():
            value = f"{fixed(item.value, 4, sign=True)} / {fixed(item.length_m, 0)} m"
            return f"{_('Section')} {item.id} {item.start} → {item.end}", value
        case Setting():
            return _("Setting {name}").format(name=item.name), str(item.value)
        case FitRole():
            return _("Role of {name} in the fit").format(name=item.name), item.role
        case CurrentModel():
            return _("Current height model"), item.name
        case Shift():
            value = f"{fixed(item.shift_m, 3, sign=True)} m"
            return _("GNSS shift of {day}").format(day=item.session[0]), value
    return f"{item.KIND} {getattr(item, 'name', '')}".strip(), repr(item).partition("(")[2][:-1]


def _point(item: Control | Position | Mark | GravityStation) -> tuple[str, str]:
    if isinstance(item, Control):
        value = fixed(item.value, 4) + (f" ± {fixed(item.sigma, 4)}" if item.sigma else "")
        unit = "m²/s²" if item.geopotential else "m"
        return _("Benchmark {name}").format(name=item.name), f"{value} {unit}"
    match item:
        case Position():
            value = _("h {height} m, antenna {antenna} m").format(
                height=fixed(item.ellipsoidal_height_m, 3), antenna=fixed(item.antenna_m, 3)
            )
        case Mark():
            value = item.description
        case GravityStation():
            value = f"{fixed(item.g_mgal, 2)} mGal"
    if item.latitude is None:
        return item.name, value
    return f"{item.name} ({fixed(item.latitude, 6)} {fixed(item.longitude, 6)})", value


def _book_entry(
    item: Reading | SightLength | Wires | Arrival | Intermediate | Override,
) -> tuple[str, str]:
    match item:
        case Reading():
            return slot_text((item.series, item.side)).lower(), staff_text(item.value_um)
        case SightLength():
            sides = {"back": _("back sight"), "fore": _("fore sight"), "both": _("span")}
            return sides[item.side], f"{fixed(item.length_mm / 1000, 1)} m"
        case Wires():
            return _("wires"), f"{staff_text(item.upper_um)} / {staff_text(item.lower_um)}"
        case Arrival():
            return _("mark"), item.name
        case Intermediate():
            return _("intermediate {name}").format(name=item.name), staff_text(item.value_um)
        case Override():
            return _("override"), item.reason


def signed(snapshot: Snapshot, record: Record) -> tuple[str, str]:
    """Who made a record, and when in this laptop's time zone."""
    signature = snapshot.signature(record)
    return signature.author, local_time(signature.time)


def local_time(stamp: str) -> str:
    try:
        return datetime.fromisoformat(stamp).astimezone().strftime("%Y-%m-%d %H:%M")
    except (ValueError, OverflowError, OSError):
        return stamp
