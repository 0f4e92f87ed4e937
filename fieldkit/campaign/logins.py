"""The casters that this laptop has used. Their passwords are in this file and nowhere else."""

import contextlib
import json
from dataclasses import replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import writing
from fieldkit.core.home import config_dir
from fieldkit.gnss.casters import Caster, parse_caster

_OWNER_ONLY = 0o600


def known_casters() -> list[Caster]:
    """The last used first."""
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError, FieldkitError):
        return [
            replace(
                parse_caster(str(one["address"])),
                user=str(one["user"]),
                password=str(one["password"]),
                network=bool(one["network"]),
            )
            for one in json.loads(_path().read_bytes())
        ]
    return []


def with_login(caster: Caster) -> Caster:
    """With what is kept for the same host, port and encryption, where it states nothing."""
    for known in known_casters():
        if known.server == caster.server and caster.user in ("", known.user):
            return replace(
                caster,
                user=known.user,
                password=caster.password or known.password,
                network=caster.network or (known.network and known.mount == caster.mount),
            )
    return caster


def remember_caster(caster: Caster) -> None:
    """A convenience, so failure is ignored."""
    with contextlib.suppress(OSError, FieldkitError):
        _save([caster, *_others(caster)])


def forget_caster(caster: Caster) -> None:
    _save(_others(caster))


def _others(caster: Caster) -> list[Caster]:
    return [known for known in known_casters() if known.server != caster.server]


def _save(casters: list[Caster]) -> None:
    kept = [
        {"address": c.address, "user": c.user, "password": c.password, "network": c.network}
        for c in casters
    ]
    config_dir().mkdir(parents=True, exist_ok=True)
    with writing(_path()) as scratch:
        scratch.chmod(_OWNER_ONLY)
        scratch.write_bytes(json.dumps(kept, indent=1).encode())


def _path() -> Path:
    return config_dir() / "casters.json"
