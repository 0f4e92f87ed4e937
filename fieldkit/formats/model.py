"""The height model file: one versioned JSON document that holds all a model needs."""

import hashlib
import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import decode_text
from fieldkit.geoid.area import Area
from fieldkit.geoid.collocation import Signal
from fieldkit.geoid.family import Family, Prior, Priors
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.items import CurrentModel
from fieldkit.geoid.marks import FitMark
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.reference import Geoid

FORMAT = "fieldkit-height-model"
SINGLE_VERSION, AVERAGE_VERSION = 1, 2
"""A single surface keeps version 1, so that older releases go on reading it."""

_LABELS = ("name", "datum", "frame")
"""Free text that a person may edit. The checksum covers everything else."""
_FLAT_VALUE = re.compile(r"[\[{]\n[^\[\]{}]*\n *[\]}]")


def read(path: Path, options: ReadOptions) -> Contents:
    """The model as the item that makes it a campaign's current one."""
    model = read_model(path)
    note = _("The height model {name} becomes the current one.").format(name=model.name)
    return Contents(path, [as_item(model)], notes=[note])


def read_model(path: Path) -> HeightModel:
    try:
        return from_text(decode_text(path, read_bytes(path)))
    except FieldkitError as error:
        raise error.at(path) from None


def as_item(model: HeightModel) -> CurrentModel:
    return CurrentModel(model.name, to_text(model))


def to_text(model: HeightModel) -> str:
    """The same model always gives the same text."""
    area, patch = model.area, model.patch
    document = {
        "format": FORMAT,
        "version": AVERAGE_VERSION if model.family else SINGLE_VERSION,
        **{label: getattr(model, label) for label in _LABELS},
        "height_kind": model.height_kind,
        "offsets_m": dict(model.offsets_m),
        "surface": model.surface,
        "origin": asdict(area.frame),
        "terms": model.terms,
        "parameters": model.predictor.parameters.tolist(),
        "collocation": asdict(model.signal) if model.signal else None,
        **({"family": _family_fields(model.family)} if model.family else {}),
        "noise_m": model.noise_m,
        "sigma_factor": model.sigma_factor,
        "loo_rms_m": model.loo_rms_m,
        "area": {key: value for key, value in asdict(area).items() if key != "frame"},
        "marks": [
            {k: v for k, v in asdict(mark).items() if model.family or k != "stated_m"}
            for mark in model.marks
        ],
        "geoid": {"name": model.geoid.name, "sha256": model.geoid.sha256},
        "patch": vars(patch)
        | {"values": np.where(np.isnan(patch.values), np.array(None), patch.values).tolist()},
    }
    document["checksum"] = _checksum(json.dumps(document, allow_nan=False))
    text = json.dumps(document, indent=1, ensure_ascii=False)
    return _FLAT_VALUE.sub(lambda value: re.sub(r"\n *", " ", value[0]), text) + "\n"


def from_text(text: str) -> HeightModel:
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise FieldkitError(
                _("This is not a height model"), remedy=_("Make one with fieldkit fit -o.")
            )
        if document["version"] not in (SINGLE_VERSION, AVERAGE_VERSION):
            raise FieldkitError(
                _("This fieldkit cannot read that version of the model file"),
                value=document["version"],
                remedy=_("Update fieldkit, or fit the model again."),
            )
        if document["checksum"] != _checksum(text):
            raise ValueError("checksum")
        return _model(document)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise FieldkitError(
            _("The height model is damaged, or was edited"),
            line=getattr(error, "lineno", None),
            remedy=_("Copy it again from its source, or fit it again."),
        ) from error


def _checksum(text: str) -> str:
    """Of the values, so that another program may lay the JSON out anew."""
    document = json.loads(text, parse_int=float)
    covered = {key: value for key, value in document.items() if key not in (*_LABELS, "checksum")}
    return hashlib.sha256(json.dumps(covered, sort_keys=True).encode()).hexdigest()


def _model(document: dict[str, Any]) -> HeightModel:
    area, patch, signal = document["area"], document["patch"], document["collocation"]
    name, datum, frame = (str(document[label]).encode().decode() for label in _LABELS)
    corners = tuple((latitude, longitude) for latitude, longitude in area["corners"])
    return HeightModel(
        name=name,
        surface=document["surface"],
        signal=Signal(**signal) if signal else None,
        noise_m=document["noise_m"],
        sigma_factor=document["sigma_factor"],
        loo_rms_m=document["loo_rms_m"],
        marks=tuple(FitMark(**mark) for mark in document["marks"]),
        area=Area(LocalFrame(**document["origin"]), **area | {"corners": corners}),
        geoid=Geoid(**document["geoid"]),
        patch=Grid(**patch | {"values": np.array(patch["values"], float)}),
        height_kind=document["height_kind"],
        datum=datum,
        frame=frame,
        offsets_m=document["offsets_m"],
        family=_family(document["family"]) if document["version"] == AVERAGE_VERSION else None,
    )


def _family_fields(family: Family) -> dict[str, Any]:
    priors = {size: law._asdict() for size, law in family.priors._asdict().items()}
    return asdict(family) | {"priors": priors}


def _family(fields: dict[str, Any]) -> Family:
    return Family(
        lengths_m=tuple(fields["lengths_m"]),
        signals=tuple(fields["signals"]),
        tilts=tuple(fields["tilts"]),
        rises=tuple(fields["rises"]),
        bend_m=fields["bend_m"],
        least_noise_m=fields["least_noise_m"],
        priors=Priors(**{size: Prior(**law) for size, law in fields["priors"].items()}),
    )
