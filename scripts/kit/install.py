"""Install fieldkit from the wheels beside this file, and leave a launcher. It uses no network.

It runs before fieldkit and its translations exist, so it says everything in both languages.
"""

import os
import shlex
import subprocess
import sys
import venv
from pathlib import Path

KIT = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"


def check_python():
    wanted = (KIT / "python.txt").read_text(encoding="utf-8").strip()
    if "{}.{}".format(*sys.version_info) != wanted or sys.maxsize < 2**32:
        raise SystemExit(
            f"This kit needs 64-bit Python {wanted}. Install that, and try again.\n"
            f"Este kit necesita Python {wanted} de 64 bits. Instálelo y vuelva a intentar."
        )


def install(folder):
    """Wheels are named by their files, so that no package can come from anywhere else."""
    venv.create(folder, with_pip=True, symlinks=not WINDOWS)
    programs = folder / ("Scripts" if WINDOWS else "bin")
    pip = [str(programs / "python"), "-m", "pip", "--disable-pip-version-check", "install"]
    wheels = sorted(wheel.name for wheel in (KIT / "wheels").glob("[!.]*.whl"))
    flags = ["--quiet", "--no-index", "--no-deps", "--force-reinstall"]
    if subprocess.run([*pip, *flags, *wheels], cwd=KIT / "wheels", check=False).returncode:
        raise SystemExit(
            "fieldkit was not installed. Close it, check the free space, and try again.\n"
            "fieldkit no se instaló. Ciérrelo, revise el espacio libre y vuelva a intentar."
        )
    return programs / "fieldkit"


def desktop():
    if WINDOWS:
        import winreg

        shell_folders = r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders"
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, shell_folders) as key:
            return Path(os.path.expandvars(winreg.QueryValueEx(key, "Desktop")[0]))
    names = (Path.home() / name for name in ("Desktop", "Escritorio"))
    return next((folder for folder in names if folder.is_dir()), Path.home())


def leave_launcher(program):
    if WINDOWS:  # A variable keeps the batch file in ASCII, whatever the user's name.
        launcher = desktop() / "fieldkit.bat"
        inside = program.relative_to(Path.home())
        launcher.write_text(f'@"%USERPROFILE%\\{inside}.exe" %* || pause\n', encoding="ascii")
    else:
        launcher = desktop() / ("fieldkit.command" if sys.platform == "darwin" else "fieldkit.sh")
        launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(str(program))} "$@"\n', encoding="utf-8")
        launcher.chmod(0o755)
    return launcher


def main():
    check_python()
    print("Installing… / Instalando…", flush=True)
    launcher = leave_launcher(install(Path.home() / "fieldkit-program"))
    print(f"Installed. Open: / Instalado. Abra:\n{launcher}")


if __name__ == "__main__":
    main()
