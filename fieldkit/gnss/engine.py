"""Run RTKLIB on plain RINEX.

It runs in a child process, because it holds the GIL and keeps its options in globals, and on
copies under fixed names, because it expands wildcards and hands some names to a shell.
"""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress
from fieldkit.gnss.geometry import Geodetic

OPTIONS = {
    "pos1-frequency": "2",
    "pos1-soltype": "forward",
    "pos1-elmask": "15",
    "pos1-ionoopt": "brdc",
    "pos1-tropopt": "saas",
    "pos1-dynamics": "off",
    "pos1-navsys": "25",  # GPS, Galileo and QZSS.
    "pos2-armode": "continuous",
    "pos2-gloarmode": "off",
    "out-solformat": "llh",
    "out-height": "ellipsoidal",
}
ANTENNA_NAMES = ("ROVER", "BASE")
"""What the two antennas are called in :attr:`Baseline.calibrations`."""

_ROW_BYTES = 142
_POLL_S = 0.1

UpEastNorth = tuple[float, float, float]


@dataclass(frozen=True, slots=True)
class Baseline:
    """What a static solution needs besides the rover's observations."""

    observations: bytes
    base: Geodetic
    """Of the base's mark."""
    base_antenna_m: UpEastNorth
    rover_antenna_m: UpEastNorth
    calibrations: bytes = b""
    """ANTEX with exactly the two antennas, or nothing."""


def require_engine() -> None:
    if find_spec("pyrtklib5") is None:
        raise FieldkitError(
            _("RINEX processing needs the package pyrtklib5, which is not installed"),
            remedy=_(
                "It exists for Python 3.11 to 3.13 on 64-bit Windows, x86-64 Linux and macOS. "
                "Elsewhere, process with RTKLIB and give its .pos file to fieldkit height."
            ),
        )


def solve(
    rover: bytes,
    navigation: Sequence[bytes],
    baseline: Baseline | None,
    epochs: int,
    progress: Progress,
) -> list[str]:
    """The lines of a .pos file: of the mark if static, of the antenna if single-point."""
    require_engine()
    inputs = {"rover.obs": rover}
    if baseline:
        inputs["base.obs"] = baseline.observations
    inputs |= {f"orbits{number}.nav": data for number, data in enumerate(navigation)}
    options = OPTIONS | (_static_options(baseline) if baseline else {"pos1-posmode": "single"})
    files = inputs | {
        "options.conf": "".join(f"{name}={value}\n" for name, value in options.items()).encode(),
        "antennas.atx": baseline.calibrations if baseline else b"",
        "solution.pos": b"",
    }
    try:
        with tempfile.TemporaryDirectory(prefix="fieldkit-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            for file, data in files.items():
                (folder / file).write_bytes(data)
            _run(folder, list(inputs), epochs, progress)
            return (folder / "solution.pos").read_text("latin-1").splitlines()
    except OSError as error:
        raise os_error(error, Path(tempfile.gettempdir())) from error


def _static_options(baseline: Baseline) -> dict[str, str]:
    options = {"pos1-posmode": "static", "ant2-postype": "llh"}
    options |= {f"ant2-pos{axis}": f"{v:.12f}" for axis, v in enumerate(baseline.base, 1)}
    for number, offsets in enumerate((baseline.rover_antenna_m, baseline.base_antenna_m), 1):
        for axis, metres in zip("uen", offsets, strict=True):
            options[f"ant{number}-antdel{axis}"] = f"{metres:.6f}"
    if baseline.calibrations:
        options |= {"file-rcvantfile": "antennas.atx", "pos1-posopt2": "on"}
        options |= {f"ant{n}-anttype": name for n, name in enumerate(ANTENNA_NAMES, 1)}
    return options


def _run(folder: Path, inputs: list[str], epochs: int, progress: Progress) -> None:
    """Wait for the child, and end it if ``progress`` interrupts."""
    script = Path(__file__).resolve().with_name("rtklib_process.py")
    command = [sys.executable, "-P", str(script), "options.conf", "solution.pos", *inputs]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet) as child:
        try:
            while child.returncode is None:
                rows = (folder / "solution.pos").stat().st_size / _ROW_BYTES
                progress(_("Solving the position"), min(rows / epochs, 1))
                try:
                    child.wait(_POLL_S)
                except subprocess.TimeoutExpired:
                    continue
        finally:
            child.kill()
    if child.returncode:
        raise FieldkitError(
            _("RTKLIB stopped without a result (code {code})").format(code=child.returncode),
            remedy=_("Convert the receiver's data to RINEX again, or try a shorter file."),
        )
