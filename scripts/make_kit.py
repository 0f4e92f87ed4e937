"""Build an offline kit for a laptop: ``python scripts/make_kit.py windows 3.12``.

It runs on any connected computer, whatever its own system. uv chooses the packages, because pip
judges their markers by the computer that it runs on; pip then fetches exactly those.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
_MACOS = "14"
_GLIBC_MINOR = 28


class Platform(NamedTuple):
    uv_name: str
    wheel_tags: tuple[str, ...]
    starter: str
    """The installer's file name: what a double click runs there."""


PLATFORMS = {
    "windows": Platform("x86_64-pc-windows-msvc", ("win_amd64",), "install.bat"),
    "macos": Platform("aarch64-apple-darwin", (f"macosx_{_MACOS}_0_arm64",), "install.command"),
    "macos-intel": Platform(
        "x86_64-apple-darwin", (f"macosx_{_MACOS}_0_x86_64",), "install.command"
    ),
    "linux": Platform(
        f"x86_64-manylinux_2_{_GLIBC_MINOR}",
        (
            *(f"manylinux_2_{minor}_x86_64" for minor in range(_GLIBC_MINOR, 4, -1)),
            "manylinux2014_x86_64",
        ),
        "install.sh",
    ),
}


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], text=True, check=False, **options)
    if done.returncode:
        raise SystemExit("The kit was not built. Check the connection and the message above.")
    return done.stdout


def python_with_uv(scratch):
    venv.create(scratch / "tools", with_pip=True)
    python = scratch / "tools" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    run(python, "-m", "pip", "install", "--quiet", "uv")
    return python


def resolved(tools, platform, python):
    """Every dependency, pinned to a version that has a wheel for that laptop."""
    return run(
        *(tools, "-m", "uv", "pip", "compile", ROOT / "pyproject.toml", "--quiet"),
        *("--python", tools, "--python-platform", platform.uv_name, "--python-version", python),
        *("--only-binary", ":all:", "--no-annotate", "--no-header"),
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": f"{_MACOS}.0"},
        stdout=subprocess.PIPE,
    )


def fill(kit, tools, platform, python):
    (pins := kit / "versions.txt").write_text(resolved(tools, platform, python), encoding="utf-8")
    pip, wheels = (tools, "-m", "pip"), kit / "wheels"
    run(
        *(*pip, "download", "--quiet", "--no-deps", "--only-binary", ":all:", "-r", pins),
        *("--python-version", python, "--implementation", "cp", "--dest", wheels),
        *(f"--platform={tag}" for tag in platform.wheel_tags),
    )
    run(*pip, "wheel", "--quiet", "--no-deps", "--wheel-dir", wheels, ROOT)
    shutil.copy(ROOT / "scripts" / "kit" / "install.py", kit)
    (kit / "python.txt").write_text(python, encoding="utf-8")
    windows = platform.starter.endswith(".bat")
    template = ROOT / "scripts" / "kit" / ("install.bat" if windows else "install.sh")
    (starter := kit / platform.starter).write_text(
        template.read_text(encoding="utf-8").replace("@PYTHON@", python),
        encoding="utf-8",
        newline="\r\n" if windows else "\n",
    )
    starter.chmod(0o755)


def main():
    parser = argparse.ArgumentParser(description="Build an offline kit for a laptop.")
    parser.add_argument("platform", nargs="?", choices=PLATFORMS)
    parser.add_argument("python", nargs="?", choices=PYTHONS, help="the laptop's Python version")
    parser.add_argument("-o", "--output", type=Path, help="the folder to make")
    parser.add_argument("--check", action="store_true", help="only see that every kit resolves")
    given = parser.parse_args()
    if not given.check and not given.python:
        parser.error("name the laptop's platform and Python version, as in: windows 3.12")
    output = given.output or Path(f"fieldkit-{given.platform}-python{given.python}")
    if not given.check and output.exists():
        parser.error(f"{output} exists: remove it, or name another folder with -o")
    with tempfile.TemporaryDirectory() as folder:
        tools = python_with_uv(Path(folder))
        if given.check:
            for name, platform in PLATFORMS.items():
                for python in PYTHONS:
                    print(name, python, len(resolved(tools, platform, python).split()), "wheels")
            return
        (kit := Path(folder) / "kit").mkdir()
        fill(kit, tools, PLATFORMS[given.platform], given.python)
        shutil.move(kit, output)
    print(f"Copy {output} to the laptop, and open {PLATFORMS[given.platform].starter} there.")


if __name__ == "__main__":
    sys.exit(main())
