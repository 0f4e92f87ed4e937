import json
from dataclasses import replace

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.detect import detect
from fieldkit.formats.model import from_text, read_model, to_text
from tests.fuzzing import mutations
from tests.support import ROOT

TEXT = (ROOT / "models" / "dolores.json").read_text(encoding="utf-8")


def height_m(model):
    return model.predict(-33.53, -58.21, 30).height_m[0]


def test_the_file_starts_with_its_format_and_survives_a_round_trip():
    assert TEXT.startswith('{\n "format": "fieldkit-height-model"')
    first, again = from_text(TEXT), from_text(to_text(from_text(TEXT)))
    assert (again.marks, again.area, height_m(again)) == (first.marks, first.area, height_m(first))


def test_names_stay_text():
    name = '=1+1 [red] {"a":\n 1} ñ'
    model = from_text(TEXT)
    named = replace(model, name=name, marks=(replace(model.marks[0], name=name), *model.marks[1:]))
    again = from_text(to_text(named))
    assert (again.name, again.marks[0].name) == (name, name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_another_program_reads_the_same(write, encoding):
    document = json.loads(TEXT) | {"name": "renamed"}
    path = write("m.json", json.dumps(document, indent=4).replace("\n", "\r\n").encode(encoding))
    assert detect(path) == "model"
    assert height_m(read_model(path)) == height_m(from_text(TEXT))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (TEXT.replace('"version": 1', '"version": 3'), "Update fieldkit"),
        (TEXT.replace("17.0", "17.1", 1), "damaged"),
        (TEXT.replace('"surface": "4"', '"surface": "5"'), "damaged"),
        (TEXT[:2000], "damaged"),
        ('{"type": "FeatureCollection"}', "not a height model"),
        ("[" * 100_000, "damaged"),
    ],
    ids=["newer", "patch", "surface", "cut", "other", "deep"],
)
def test_an_unusable_file_is_named(write, text, complaint):
    with pytest.raises(FieldkitError, match=rf"m\.json.*{complaint}"):
        read_model(write("m.json", text))


def test_fuzzed_files_give_the_same_height_or_an_error(write):
    expected_m, refused = height_m(from_text(TEXT)), 0
    for data in mutations(TEXT.encode(), 200):
        try:
            assert height_m(read_model(write("m.json", data))) == expected_m
        except FieldkitError:
            refused += 1
    assert refused > 100
