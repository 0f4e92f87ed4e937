"""Click's own messages in the user's language."""

import sys

from fieldkit.core.i18n import N_, _, ngettext

CLICK_MESSAGES = (N_("Usage:"),)


def translate_click() -> None:
    """Point Click at our catalogue. Its modules bind ``gettext`` at import, one by one."""
    for name, module in list(sys.modules.items()):
        if name.startswith("click."):
            for attribute, function in (("_", _), ("ngettext", ngettext)):
                if callable(getattr(module, attribute, None)):
                    setattr(module, attribute, function)
