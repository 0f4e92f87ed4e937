"""Rolling copies of each campaign, kept on the laptop without being asked."""

import contextlib
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from fieldkit.campaign.records import Record, content_id
from fieldkit.core.home import config_dir

KEPT = 5
"""Records are only ever added, so the newest copy holds all; the others stand in if it is bad."""
INTERVAL_S = 300


def folder_of(campaign: Path) -> Path:
    label = re.sub(r"[^\w-]+", "_", campaign.stem[:40])
    return config_dir() / "backups" / f"{label}-{content_id(campaign.resolve())[:10]}"


def backups_of(campaign: Path) -> list[Path]:
    """The newest first."""
    return sorted(folder_of(campaign).glob("[0-9]*-*.fieldkit"), reverse=True)


def all_backups() -> list[Path]:
    """The newest of every campaign, for one that has since been moved or renamed."""
    folders = sorted((config_dir() / "backups").glob("*"))
    return [max(files) for one in folders if (files := list(one.glob("[0-9]*-*.fieldkit")))]


def known_campaigns() -> Iterator[Path]:
    """Where the campaigns that this laptop has written were then."""
    for note in (config_dir() / "backups").glob("*/path"):
        with contextlib.suppress(OSError, ValueError):
            yield Path(os.fsdecode(note.read_bytes()))


def back_up(campaign: Path, log: Sequence[Record]) -> None:
    """Copy a campaign that is between transactions. A failure must never stop the work."""
    ending = f"-{len(log)}-{log[-1].id[:8] if log else 0}.fieldkit"
    with contextlib.suppress(OSError, ValueError):
        earlier = backups_of(campaign)
        if earlier and earlier[0].name.endswith(ending):
            return
        number = int(earlier[0].name.partition("-")[0]) + 1 if earlier else 1
        folder_of(campaign).mkdir(parents=True, exist_ok=True)
        (folder_of(campaign) / "path").write_bytes(os.fsencode(campaign.resolve()))
        scratch = folder_of(campaign) / "copying"
        shutil.copyfile(campaign, scratch)
        scratch.replace(scratch.with_name(f"{number:08d}{ending}"))
        for old in earlier[KEPT - 1 :]:
            old.unlink()


def note_closed(campaign: Path, *, closed: bool) -> None:
    """While a campaign is open, its newest backup may lack the latest records."""
    with contextlib.suppress(OSError):
        note, newest = folder_of(campaign) / "closed", backups_of(campaign)[:1]
        if closed and newest and newest[0].stat().st_size == campaign.stat().st_size:
            note.write_text(newest[0].name, encoding="ascii")
        else:
            note.unlink()


def is_last_word(backup: Path) -> bool:
    """Whether this laptop has written nothing to the campaign since this backup."""
    with contextlib.suppress(OSError, ValueError):
        return backup.with_name("closed").read_text(encoding="ascii") == backup.name
    return False


def forget(campaign: Path) -> None:
    shutil.rmtree(folder_of(campaign), ignore_errors=True)
