"""English and Spanish through gettext.

A wheel carries compiled catalogues. In a checkout the ``.po`` text is compiled into the cache on
first use, so that a compiled catalogue is never stale.
"""

import contextlib
import gettext
import io
import locale
import os
import struct
import zlib
from functools import cache
from pathlib import Path

from fieldkit.core.home import cache_dir

LANGUAGES = ("en", "es")
CATALOGUES = Path(__file__).resolve().parent.parent / "locale"

_language = "en"


def system_language() -> str:
    """The language the environment asks for; English unless that is Spanish."""
    for variable in ("FIELDKIT_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            break
    else:
        try:
            name = locale.getlocale()[0] or ""
        except ValueError:
            name = ""
    return "es" if name.lower().startswith(("es", "spanish")) else "en"


def set_language(code: str) -> None:
    """Use ``en`` or ``es`` for all text made from now on."""
    global _language
    if code not in LANGUAGES:
        raise ValueError(f"language must be one of {LANGUAGES}, not {code!r}")
    _language = code


def language() -> str:
    return _language


def _(message: str) -> str:
    """Translate now. Call it where the text is used, never at import."""
    return _translations(_language).gettext(message) if message else ""


def ngettext(singular: str, plural: str, count: int) -> str:
    return _translations(_language).ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Mark a constant for the catalogue; pass it through ``_`` where it is shown."""
    return message


@cache
def _translations(code: str) -> gettext.NullTranslations:
    if code == "en":
        return gettext.NullTranslations()
    with contextlib.suppress(FileNotFoundError), (CATALOGUES / f"{code}.mo").open("rb") as stream:
        return gettext.GNUTranslations(stream)
    source = (CATALOGUES / f"{code}.po").read_bytes()
    cached = cache_dir() / f"{code}-{zlib.crc32(source):08x}.mo"
    with contextlib.suppress(OSError, ValueError, struct.error), cached.open("rb") as stream:
        return gettext.GNUTranslations(stream)
    compiled = _compile(source)
    with contextlib.suppress(OSError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        partial = cached.with_suffix(f".{os.getpid()}")
        partial.write_bytes(compiled)
        partial.replace(cached)
    return gettext.GNUTranslations(io.BytesIO(compiled))


def _compile(source: bytes) -> bytes:
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    mofile.write_mo(compiled, pofile.read_po(io.BytesIO(source)))
    return compiled.getvalue()
