"""Items and records in words, for histories, conflicts and summaries."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple
from datetime import datetime

from fieldkit.campaign.items import Import, Rename
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.ledger import Ledger
from fieldkit.campaign.records import Record
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import (
    Control,
    Exclusion,
    FitRole,
    GravityStation,
    Item,
    Mark,
    Position,
    Section,
    Setting,
)
from fieldkit.core.monuments import Inspection, Monument, Photo
from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.geoid.items import CurrentModel
from fieldkit.gnss.items import Recording, Shift
from fieldkit.leveling.items import (
    Arrival,
    Intermediate,
    Line,
    Override,
    Reading,
    SightLength,
    Wires,
)
from fieldkit.leveling.setups import staff_places
from fieldkit.network.items import Hold
from fieldkit.planning.items import PlannedOccupation, PlannedSection

_BookEntry = Reading | SightLength | Wires | Arrival | Intermediate | Override
_MOST_CHARACTERS = 120
_NAMES = {
    "line": N_("lines"),
    "reading": N_("staff readings"),
    "intermediate": N_("intermediate sights"),
    "section": N_("sections"),
    "control": N_("benchmarks"),
    "position": N_("GNSS positions"),
    "mark": N_("marks"),
    "sight": N_("theodolite sights"),
    "gravity": N_("gravity stations"),
    "gravity_reading": N_("gravimeter readings"),
    "current_model": N_("height models"),
    "setting": N_("settings"),
    "exclusion": N_("exclusions"),
    "monument": N_("descriptions of monuments"),
    "inspection": N_("inspections"),
    "photo": N_("photos"),
    "planned_section": N_("planned sections"),
}


def described(item: Item) -> tuple[Fact, Fact]:
    """What an item is about, and the value it gives."""
    if isinstance(item, _BookEntry):
        what, value = _book_entry(item)
        return Phrase("Setup {setup}, {entry}").format(setup=item.setup, entry=what), value
    if isinstance(item, Control | Position | Mark | GravityStation | Recording):
        return _point(item)
    if isinstance(item, Monument | Inspection | Photo):
        return _on_a_sheet(item)
    match item:
        case Line():
            return Phrase("Start of the line"), item.start
        case Section():
            value = joined([Figure(item.value, 4, sign=True), "/", Figure(item.length_m, 0), "m"])
            return joined([Phrase("Section"), item.id, item.start, "→", item.end]), value
        case Shift():
            value = joined([Figure(item.shift_m, 3, sign=True), "m"])
            return Phrase("GNSS shift of {day}").format(day=item.session[0] or "–"), value
    return _decision(item)


def worded(item: Item) -> tuple[str, str]:
    about, value = described(item)
    return str(about), str(value)


def _on_a_sheet(item: Monument | Inspection | Photo) -> tuple[Fact, Fact]:
    if isinstance(item, Photo):
        return Phrase("Photo of {name}").format(name=item.name), item.file
    about = Phrase("The sheet of {name}" if isinstance(item, Monument) else "Inspection of {name}")
    return about.format(name=item.name), "; ".join(filter(None, astuple(item)[1:]))


def _decision(item: Item) -> tuple[Fact, Fact]:
    match item:
        case Setting():
            return Phrase("Setting {name}").format(name=item.name), str(item.value)
        case FitRole():
            return Phrase("Role of {name} in the fit").format(name=item.name), item.role
        case Hold():
            role = Phrase("held") if item.held else Phrase("kept as a check")
            return Phrase("Benchmark {name}").format(name=item.name), role
        case CurrentModel():
            return Phrase("Current height model"), item.name
        case Exclusion():
            return Phrase("Exclusion of {section}").format(section=item.section), item.reason
        case PlannedSection():
            return Phrase("Plan"), joined([item.start, "→", item.end])
        case PlannedOccupation():
            return Phrase("Plan"), Phrase("Occupation of {name}").format(name=item.name)
        case Rename():
            return Phrase("Name of {mark}").format(mark=item.old), item.new
        case Import():
            return Phrase("Import"), item.file if item.records else Phrase("withdrawn")
    fields = repr(item).partition("(")[2][:-1][:_MOST_CHARACTERS]
    return joined([item.KIND, getattr(item, "name", "")]), fields


def _point(item: Control | Position | Mark | GravityStation | Recording) -> tuple[Fact, Fact]:
    value: Fact
    match item:
        case Control():
            sigma = joined(["±", Figure(item.sigma, 4)]) if item.sigma else ""
            value = joined([Figure(item.value, 4), sigma, "m²/s²" if item.geopotential else "m"])
            return Phrase("Benchmark {name}").format(name=item.name), value
        case Recording():
            what = Phrase("Occupation of {name}")
            what = what if item.check_m is None else Phrase("Check-in on {name}")
            value = Phrase("antenna {antenna} m").format(antenna=Figure(item.antenna_m, 3))
            return what.format(name=item.name), value
        case Position():
            value = Phrase("h {height} m, antenna {antenna} m").format(
                height=Figure(item.ellipsoidal_height_m, 3), antenna=Figure(item.antenna_m, 3)
            )
        case Mark():
            value = item.description
        case GravityStation():
            value = joined([Figure(item.g_mgal, 2), "mGal"])
    if item.latitude is None:
        return item.name, value
    place = joined(["(", Figure(item.latitude, 6), " ", Figure(item.longitude, 6), ")"], "")
    return joined([item.name, place]), value


def _book_entry(item: _BookEntry) -> tuple[Fact, Fact]:
    match item:
        case Reading():
            slot = Phrase("back {series}") if item.side == "back" else Phrase("fore {series}")
            return slot.format(series=item.series), _staff(item.value_um)
        case SightLength():
            sides = {"back": Phrase("back sight"), "fore": Phrase("fore sight")}
            length = joined([Figure(item.length_mm / 1000, 1), "m"])
            return sides.get(item.side, Phrase("span")), length
        case Wires():
            return Phrase("wires"), joined([_staff(item.upper_um), _staff(item.lower_um)], " / ")
        case Arrival():
            return Phrase("mark"), item.name
        case Intermediate():
            return Phrase("intermediate {name}").format(name=item.name), _staff(item.value_um)
        case Override():
            return Phrase("override"), item.reason


def _staff(value_um: int) -> Figure:
    return Figure(value_um / 1e6, staff_places([value_um]))


def signed(ledger: Ledger, record: Record) -> tuple[str, str]:
    """Who made a record, and when in this laptop's time zone."""
    signature = ledger.signature(record)
    return signature.author, local_time(signature.time)


def local_time(stamp: str) -> str:
    try:
        return datetime.fromisoformat(stamp).astimezone().strftime("%Y-%m-%d %H:%M")
    except (ValueError, OverflowError, OSError):
        return stamp


def tally(kinds: Iterable[str]) -> str:
    """Such as ``sections 32, benchmarks 2``."""
    counts = Counter(kinds)
    parts = [f"{_(name)} {counts.pop(kind)}" for kind, name in _NAMES.items() if kind in counts]
    if counts:
        parts.append(f"{_('other records')} {counts.total()}")
    return ", ".join(parts)


def neighbourhood(ledger: Ledger, id_: str, before: Record | None) -> str:
    """What can still be said of a lost record."""
    if listed := ledger.library.first_listed.get(id_):
        file = listing.file if (listing := ledger.item(Import, listed[0])) else ""
        if listed[1] < 0:
            return _("the copy of {file}: import it again").format(file=file)
        return _("record {number} of {file}: import it again").format(
            number=listed[1] + 1, file=file
        )
    if before is None or not (item := ledger.item(ITEM_KINDS[before.kind], before)):
        return "–"
    who, when = signed(ledger, before)
    return _("after {entry} ({who}, {when})").format(
        entry=": ".join(worded(item)), who=who, when=when
    )
