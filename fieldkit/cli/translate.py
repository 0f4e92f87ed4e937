"""Click's own messages in the user's language."""

import sys

from fieldkit.core.i18n import N_, _, ngettext

# Those that our commands can provoke, named here so that the catalogue holds them.
CLICK_MESSAGES = (
    N_("Usage:"),
    N_("Options"),
    N_("Commands"),
    N_("Missing command."),
    N_("Missing argument"),
    N_("Missing option"),
    N_("required"),
    N_("default: {default}"),
    N_("Try '{command} {option}' for help."),
    N_("Invalid value: {message}"),
    N_("Invalid value for {param_hint}: {message}"),
    N_("No such option {name!r}."),
    N_("No such command {name!r}."),
    N_("Option {name!r} does not take a value."),
    N_("{value!r} is not a valid {number_type}."),
    N_("{value} is not in the range {range}."),
    ngettext(
        "Got unexpected extra argument ({args})", "Got unexpected extra arguments ({args})", 1
    ),
    ngettext("Did you mean {possibility}?", "(Did you mean one of: {possibilities}?)", 1),
    ngettext(
        "Option {name!r} requires an argument.", "Option {name!r} requires {nargs} arguments.", 1
    ),
    ngettext("{value!r} is not {choice}.", "{value!r} is not one of {choices}.", 1),
)


def translate_click() -> None:
    """Point Click at our catalogue. Its modules bind ``gettext`` at import, one by one."""
    for name, module in list(sys.modules.items()):
        if name.startswith("click."):
            for attribute, function in (("_", _), ("ngettext", ngettext)):
                if callable(getattr(module, attribute, None)):
                    setattr(module, attribute, function)
