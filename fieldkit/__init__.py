"""Leveling, GNSS and official heights in the field.

The names below are the whole public API. Every module of the package is private.
"""

from fieldkit.api import (
    FittedModel,
    Heights,
    Model,
    Result,
    adjust,
    export,
    fit,
    geoid_height,
    height,
    import_files,
    loops,
    sections,
    sync,
    write_report,
)
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import set_language
from fieldkit.core.results import Finding
from fieldkit.core.version import VERSION as __version__

__all__ = [
    "FieldkitError",
    "Finding",
    "FittedModel",
    "Heights",
    "Model",
    "Result",
    "__version__",
    "adjust",
    "export",
    "fit",
    "geoid_height",
    "height",
    "import_files",
    "loops",
    "sections",
    "set_language",
    "sync",
    "write_report",
]
