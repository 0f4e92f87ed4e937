"""Run RTKLIB on plain RINEX, and let it convert raw u-blox data.

It runs in child processes, because it holds the GIL and keeps its options in globals, and on
copies under fixed names, because it expands wildcards and hands some names to a shell.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress
from fieldkit.gnss.geometry import Geodetic
from fieldkit.gnss.methods import Run, UpEastNorth

ANTENNA_NAMES = ("ROVER", "BASE")
"""What the two antennas are called in :attr:`Base.calibrations`."""

_CHILDREN = 2
_ROW_BYTES = 142
_POLL_S = 0.1


@dataclass(frozen=True, slots=True)
class Base:
    mark: Geodetic
    antenna_m: UpEastNorth
    calibrations: bytes = b""
    """ANTEX with exactly the two antennas, or nothing."""


@dataclass(frozen=True, slots=True)
class Task:
    """A run, and the files of observations that it needs."""

    run: Run
    rover: Sequence[bytes]
    base: Sequence[bytes] = ()
    epochs: int = 1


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
    tasks: Sequence[Task],
    *,
    broadcast: Sequence[bytes],
    precise: Sequence[bytes] = (),
    base: Base | None = None,
    progress: Progress,
) -> list[list[str]]:
    """The lines of a .pos file for each task."""
    with _scratch() as folder:
        orbits = [_written(folder, "orbits", ".nav", broadcast)]
        orbits += [_written(folder, "orbits", ".sp3", precise)] if precise else []
        (folder / "antennas.atx").write_bytes(base.calibrations if base else b"")
        jobs, outputs = [], [folder / f"{number}.pos" for number in range(len(tasks))]
        for number, (task, output) in enumerate(zip(tasks, outputs, strict=True)):
            options = options_of(task.run, base) | ({"pos1-sateph": "precise"} if precise else {})
            text = "".join(f"{name}={value}\n" for name, value in options.items())
            (folder / f"{number}.conf").write_text(text, "ascii")
            output.touch()
            inputs = [_written(folder, f"rover{number}", ".obs", task.rover)]
            inputs += [_written(folder, f"base{number}", ".obs", task.base)] if task.base else []
            jobs.append(
                {
                    "options_file": f"{number}.conf",
                    "output": output.name,
                    "inputs": inputs + orbits,
                    "every_s": task.run.every_s,
                }
            )
        commands = []
        for child in range(min(_CHILDREN, len(jobs))):
            (folder / f"{child}.json").write_text(json.dumps(jobs[child::_CHILDREN]), "ascii")
            commands.append(["solve", f"{child}.json"])
        expected = _ROW_BYTES * max(sum(task.epochs for task in tasks), 1)

        def report() -> None:
            done = sum(output.stat().st_size for output in outputs) / expected
            progress(_("Solving the position"), min(done, 1))

        _run(folder, commands, report)
        return [output.read_text("latin-1").splitlines() for output in outputs]


def convert_ubx(raw: bytes, progress: Progress) -> list[bytes]:
    """RINEX observations and orbits, each only if the log holds any."""
    with _scratch() as folder:
        (folder / "raw.ubx").write_bytes(raw)
        names = ("raw.obs", "raw.nav")
        _run(folder, [["convert", "raw.ubx", *names]], lambda: progress(_("Converting UBX"), 0))
        return [(folder / name).read_bytes() for name in names if (folder / name).exists()]


def options_of(run: Run, base: Base | None) -> dict[str, str]:
    options = run.method.options | {"pos1-posmode": run.mode, "pos1-soltype": run.direction}
    if base is None:
        return options
    options["ant2-postype"] = "llh"
    options |= {f"ant2-pos{axis}": f"{v:.12f}" for axis, v in enumerate(base.mark, 1)}
    for number, offsets in enumerate((run.antenna_m, base.antenna_m), 1):
        for axis, metres in zip("uen", offsets, strict=True):
            options[f"ant{number}-antdel{axis}"] = f"{metres:.6f}"
    if base.calibrations:
        options |= {"file-rcvantfile": "antennas.atx", "pos1-posopt2": "on"}
        options |= {f"ant{n}-anttype": name for n, name in enumerate(ANTENNA_NAMES, 1)}
    return options


@contextmanager
def _scratch() -> Iterator[Path]:
    require_engine()
    try:
        with tempfile.TemporaryDirectory(prefix="fieldkit-", ignore_cleanup_errors=True) as name:
            yield Path(name)
    except OSError as error:
        raise os_error(error, Path(tempfile.gettempdir())) from error


def _written(folder: Path, stem: str, suffix: str, files: Sequence[bytes]) -> str:
    """A wildcard for the files, which is how RTKLIB takes several as one receiver's."""
    for number, data in enumerate(files):
        (folder / f"{stem}-{number:04}{suffix}").write_bytes(data)
    return f"{stem}-*{suffix}"


def _run(folder: Path, commands: Sequence[Sequence[str]], report: Callable[[], None]) -> None:
    """Wait for the children, and end them if ``report`` interrupts."""
    script = [sys.executable, "-P", str(Path(__file__).resolve().with_name("rtklib_process.py"))]
    quiet = subprocess.DEVNULL
    children = []
    with ExitStack() as stack:
        for command in commands:
            child = subprocess.Popen(
                [*script, *command], cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet
            )
            children.append(stack.enter_context(child))
            stack.callback(child.kill)
        for child in children:
            while child.returncode is None:
                report()
                try:
                    child.wait(_POLL_S)
                except subprocess.TimeoutExpired:
                    continue
    if code := next((child.returncode for child in children if child.returncode), 0):
        raise FieldkitError(
            _("RTKLIB stopped without a result (code {code})").format(code=code),
            remedy=_("Convert the receiver's data to RINEX again, or try a shorter file."),
        )
