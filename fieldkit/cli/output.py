"""Results on stdout, progress on stderr."""

import contextlib
import shutil
import sys
from collections.abc import Iterator

from fieldkit.core.layout import block_lines, finding_lines
from fieldkit.core.results import Progress, Result, to_json


def show(result: Result, *, as_json: bool) -> None:
    """Print a result. Findings come last, where they stay in view."""
    if as_json:
        import orjson

        flags = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
        sys.stdout.write(orjson.dumps(to_json(result), option=flags).decode())
        return
    width = min(shutil.get_terminal_size().columns, 100) - 1
    sys.stdout.writelines(f"{line}\n" for line in block_lines(result.view(), width))
    if result.findings:
        sys.stdout.write("\n")
        sys.stdout.writelines(f"{line}\n" for line in finding_lines(result.findings, width))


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
        yield lambda stage, done: bar.update(task, description=markup.escape(stage), completed=done)
