"""Results on stdout, progress on stderr."""

import contextlib
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import click

from fieldkit.core.layout import result_lines
from fieldkit.core.results import Progress, Result, to_json

_SLICE = 5000
_PATIENCE_S = 1.0
_bar_shown = threading.Event()


def show(result: Result, *, as_json: bool) -> None:
    if as_json:
        sys.stdout.writelines(_json_pieces(to_json(result)))
        return
    width = min(shutil.get_terminal_size().columns, 100) - 1
    sys.stdout.writelines(f"{line}\n" for line in result_lines(result, width))


def _json_pieces(document: dict[str, Any]) -> Iterator[str]:
    """Long lists go out in slices, so that a million marks are never held as one text."""
    import orjson

    def text(value: object) -> str:
        return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY).decode()

    for place, (key, value) in enumerate(document.items()):
        yield f"{',' if place else '{'}{text(key)}:"
        if isinstance(value, list) and len(value) > _SLICE:
            for start in range(0, len(value), _SLICE):
                yield ("," if start else "[") + text(value[start : start + _SLICE])[1:-1]
            yield "]"
        else:
            yield text(value)
    yield "}\n"


@contextlib.contextmanager
def working(stage: str) -> Iterator[None]:
    """On a terminal, a step that turns out long shows its name and counts its seconds."""
    if not sys.stderr.isatty() or _bar_shown.is_set():
        yield
        return
    done, began = threading.Event(), time.monotonic()

    def count() -> None:
        line = ""
        while not done.wait(_PATIENCE_S):
            line = f"{stage} {time.monotonic() - began:.0f} s"
            click.echo(f"\r{line}", nl=False, err=True)
        if line:
            click.echo(f"\r{' ' * len(line)}\r", nl=False, err=True)

    counter = threading.Thread(target=count, daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere one line for each stage."""
    if not sys.stderr.isatty():
        stages: set[str] = set()

        def announce(stage: str, fraction: float) -> None:
            if stage not in stages:
                stages.add(stage)
                sys.stderr.write(f"{stage}…\n")

        yield announce
        return
    from rich import markup, progress
    from rich.console import Console

    with progress.Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        _bar_shown.set()
        try:
            yield lambda name, at: bar.update(task, description=markup.escape(name), completed=at)
        finally:
            _bar_shown.clear()
