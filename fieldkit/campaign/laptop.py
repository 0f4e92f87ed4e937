"""This laptop's identity and preferences, kept outside campaigns because those get copied."""

import contextlib
import json
import platform
from dataclasses import asdict, dataclass, fields, replace

from fieldkit.campaign.records import content_id, random_id
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import write_text
from fieldkit.core.home import config_dir


@dataclass(frozen=True, slots=True)
class Laptop:
    id: str
    crew: str = ""
    instrument: str = ""
    language: str = ""
    theme: str = ""
    receiver: str = ""
    sync_target: str = ""
    last_campaign: str = ""

    @property
    def author(self) -> str:
        return self.crew or platform.node() or self.id[:6]


def this_laptop() -> Laptop:
    with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
        stored = json.loads((config_dir() / "laptop.json").read_bytes())
        names = {field.name for field in fields(Laptop)}
        return Laptop(**{name: str(value) for name, value in stored.items() if name in names})
    laptop = Laptop(random_id())
    return laptop if _save(laptop) else Laptop(content_id(platform.node()))


def remember(**preferences: str) -> None:
    """Keep preferences for the next start. They are conveniences, so failure is ignored."""
    _save(replace(this_laptop(), **preferences))


def _save(laptop: Laptop) -> bool:
    try:
        config_dir().mkdir(parents=True, exist_ok=True)
        write_text(config_dir() / "laptop.json", json.dumps(asdict(laptop), indent=1))
    except (OSError, FieldkitError):
        return False
    return True
