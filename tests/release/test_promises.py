"""What programs may rely on: public names, flags, JSON keys, kinds and stored fields.

``promises.txt`` has one promise a line. A released line is never removed; a new one is added
on purpose, from the list that this test prints.
"""

import dataclasses
import inspect
from pathlib import Path

import click
import pytest

import fieldkit
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.cli.main import cli as root
from fieldkit.core.kinds import KINDS
from fieldkit.core.settings import Settings
from fieldkit.formats.grids.files import write_geoid_grid
from tests.gnss import synthetic_rinex
from tests.gravity.landscapes import cone
from tests.support import DOLORES, SAMPLES

PROMISES = Path(__file__).with_name("promises.txt").read_text(encoding="utf-8").splitlines()
TOWN = " ".join(f"dolores/{name}.csv" for name in ("sections", "control", "eccentrics", "gnss"))
NTRIP = "dolores/gnss-ntrip-utm21s.csv --crs EPSG:32721"
RUNS = {
    "sections": "sections dolores/sections.csv uruguay/sections.csv",
    "loops": "loops dolores/sections.csv dolores/control.csv --exclude L1",
    "adjust": f"adjust {TOWN} --exclude L1",
    "adjust-geopotential": f"adjust {TOWN} dolores/gravity.csv --heights all",
    "fit": f"fit {TOWN} --check M1 --to-crs EPSG:32721",
    "height": f"height {NTRIP} --model dolores --to-crs EPSG:32721",
    "geoid": "geoid --lat -33.5 --lon -58.2",
    "rinex": "rinex rover.rnx",
    "compare": f"compare dolores/gnss.csv {NTRIP}",
    "import": "import job.fieldkit dolores/control.csv",
    "sync": "sync job.fieldkit stick",
    "withdraw": "withdraw job.fieldkit sections.csv --reason wrong",
    "rescue": "rescue job.fieldkit -o new.fieldkit",
    "report": "report dolores/sections.csv dolores/control.csv -o out.html",
    "export": "export dolores/sections.csv dolores/control.csv -o out.csv",
    "export-grid": "export dolores -o out.gtx",
    "traverse": "traverse andes/observations.csv andes/control.csv --crs EPSG:4248",
    "gravity-predict": f"gravity predict {TOWN} dolores/gravity.csv --at dolores/gnss.csv",
    "gravity-adjust": "gravity adjust readings.csv dolores/gravity.csv",
    "gravity-offset": "gravity offset dolores/gravity.csv --against dolores/gravity.csv",
    "gravity-terrain": "gravity terrain tip.csv --dem cone.tif --radius 2",
    "gravity-quasigeoid": f"gravity quasigeoid {TOWN} dolores/gravity.csv --spacing 5 --cap 0.3",
}


def check(topic, found):
    found = {f"{topic} {line}" for line in found}
    promised = {line for line in PROMISES if line.startswith(f"{topic} ")}
    assert not promised - found, "Released, and now missing:\n" + "\n".join(
        sorted(promised - found)
    )
    assert not found - promised, "Add to promises.txt:\n" + "\n".join(sorted(found - promised))


def parameters(name, function):
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        order = "" if parameter.kind == parameter.KEYWORD_ONLY else f" at {place}"
        yield f"{name}({parameter.replace(annotation=parameter.empty)}){order}"


def public_names():
    for name in fieldkit.__all__:
        value = getattr(fieldkit, name)
        if inspect.isfunction(value) or value is fieldkit.Model:
            yield from parameters(name, value)
        else:
            yield name
    yield from parameters("Model.heights", fieldkit.Model.heights)
    yield from (f"Heights.{name}" for name in fieldkit.Heights._fields)
    yield from (f"Finding.{field.name}" for field in dataclasses.fields(fieldkit.Finding))
    heights = fieldkit.Model("dolores").heights(-33.53, -58.21, 30)
    for owner, name in (
        (heights, "official"),
        (fieldkit.Model, "findings"),
        (fieldkit.Finding, "severity"),
    ):
        assert hasattr(owner, name)
        yield f"{getattr(owner, '__name__', 'Heights')}.{name}"
    yield from (f"FieldkitError.{name}" for name in vars(fieldkit.FieldkitError("")))
    yield from (f"Result.{name}" for name in vars(fieldkit.Result) if name[0] != "_")


def flags(name, command):
    for parameter in command.params:
        words = parameter.opts if isinstance(parameter, click.Option) else ["ARGUMENT"]
        for value in getattr(parameter.type, "choices", [""]):
            yield from (f"{name} {word} {value}".strip() for word in words)
    if isinstance(command, click.Group):
        for child in command.list_commands(None):
            yield from flags(f"{name} {child}", command.get_command(None, child))


def keys(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}{key}"
            yield from keys(inner, f"{path}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, path)


def stored_fields():
    for name, kind in (ITEM_KINDS | {"settings": Settings}).items():
        for field in dataclasses.fields(kind):
            default = "" if field.default is dataclasses.MISSING else f" = {field.default!r}"
            yield f"{name}.{field.name}{default}"


def test_public_names():
    check("python", public_names())


def test_flags():
    check("flag", flags("fieldkit", root))


def test_kinds_of_finding():
    check("kind", KINDS)


def test_stored_fields():
    check("stored", stored_fields())


@pytest.mark.parametrize("name", RUNS)
def test_json_keys(name, cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("rover.rnx", synthetic_rinex.observations(synthetic_rinex.ROVER))
    write("tip.csv", "name,latitude,longitude,height_m,g_mgal\nTip,-33,-70,3000,978900\n")
    visits = (("M5", 9, 3017.3), ("M9", 10, 3018.7), ("M5", 11, 3017.3), ("M9", 12, 3018.71))
    rows = "".join(f"{mark},2024-02-01 {hour}:00,{value}\n" for mark, hour, value in visits)
    write("readings.csv", "name,time,reading_mgal\n" + rows)
    write_geoid_grid(tmp_path / "cone.tif", cone(-33, -70, 20, 2000, 3 / 3600, tip_m=3000))
    (tmp_path / "stick").mkdir()
    if name in ("sync", "withdraw", "rescue"):
        other = tmp_path / "stick" / "other.fieldkit"
        fieldkit.import_files(other, DOLORES / "control.csv")
        fieldkit.import_files("job.fieldkit", DOLORES / "sections.csv")
    words = [SAMPLES / word if "/" in word else word for word in RUNS[name].split()]
    result = cli(*words, *["--join"] * (name == "sync"), "--json").json
    assert all(
        finding.keys() == {"kind", "severity", "message", "items", "size"}
        for finding in result["findings"]
    )
    check(f"json {name}", keys(result | {"findings": []}))
