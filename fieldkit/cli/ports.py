"""``fieldkit ports``."""

from fieldkit.cli.command import result_command
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result


@result_command("ports", N_("List the serial and Bluetooth ports, to find a receiver's."))
def command() -> Result:
    from fieldkit.workflows.gnss.ports import ports

    return ports()
