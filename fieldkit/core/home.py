"""Where fieldkit keeps things outside a campaign: caches, preferences and shipped data."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def cache_dir() -> Path:
    """The folder for files that can be made again. It may not exist or be writable."""
    import platformdirs

    return Path(os.environ.get("FIELDKIT_CACHE") or platformdirs.user_cache_dir("fieldkit"))


def config_dir() -> Path:
    """The folder for this laptop's identity and preferences."""
    import platformdirs

    return Path(os.environ.get("FIELDKIT_HOME") or platformdirs.user_config_dir("fieldkit"))


def shipped(*parts: str) -> Path:
    """A path under ``models`` or ``samples``, in a checkout or an installed wheel."""
    installed = _PACKAGE / "shipped"
    return (installed if installed.is_dir() else _PACKAGE.parent).joinpath(*parts)
