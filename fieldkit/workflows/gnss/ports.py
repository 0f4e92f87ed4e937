"""The ports on which a receiver may be."""

from dataclasses import asdict, dataclass
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Table
from fieldkit.gnss.links import Port, serial_ports


@dataclass(frozen=True)
class PortsResult:
    ports: tuple[Port, ...]
    findings: tuple[Finding, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {"ports": [asdict(port) for port in self.ports]}

    def view(self) -> list[Block]:
        if not self.ports:
            return [_("No port was found. Plug the receiver in, or pair it by Bluetooth first.")]
        rows = [(port.device, port.description) for port in self.ports]
        return [
            Table("", (_("Port"), _("Description")), rows, "ll"),
            _("Use one with fieldkit open CAMPAIGN --gnss PORT. The baud rate is found for you."),
        ]


def ports() -> PortsResult:
    return PortsResult(tuple(serial_ports()))
