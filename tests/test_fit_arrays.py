"""``fieldkit.fit`` on arrays, and the model that it returns. The marks are synthetic."""

import numpy as np
import pytest

import fieldkit
from fieldkit.formats.grids.files import read_geoid_grid
from tests.geoid.synthetic import Town

SIX = np.array(
    [
        (-33.516197, -58.203417, 27.622, 10.434),
        (-33.543561, -58.209012, 35.971, 18.776),
        (-33.527690, -58.223464, 31.040, 13.909),
        (-33.535277, -58.225054, 35.845, 18.676),
        (-33.541402, -58.212386, 35.460, 18.329),
        (-33.534567, -58.195282, 32.895, 15.746),
    ]
)
LABELS = ("latitude", "longitude", "ellipsoidal_height_m", "height_m")
COLUMNS = dict(zip(LABELS, SIX.T, strict=True))
POINT = (-33.527967, -58.209027, 30.499)


def test_arrays_a_table_and_the_saved_file_give_one_model(write, tmp_path):
    table = write("six.csv", "\n".join(",".join(map(str, row)) for row in [LABELS, *SIX.tolist()]))
    fitted = fieldkit.fit(**COLUMNS, output=tmp_path / "m.json")
    found = fitted.heights(*POINT)
    assert found.height_m == pytest.approx(13.335, abs=0.05) and found.official.all()
    assert not fitted.findings and isinstance(fitted, fieldkit.Model)
    others = (fieldkit.fit(*SIX.T), fieldkit.fit(table), fieldkit.Model(tmp_path / "m.json"))
    for other in others:
        assert np.ravel(other.heights(*POINT)) == pytest.approx(np.ravel(found), abs=1e-9)
    point = write("p.csv", f"name,{','.join(LABELS[:3])}\nQ,{','.join(map(str, POINT))}")
    assert fieldkit.height(point, model=fitted)["points"][0]["height_m"] == pytest.approx(
        found.height_m[0], abs=1e-4
    )


def test_names_sigmas_checks_and_the_limit_reach_the_fit():
    fitted = fieldkit.fit(**COLUMNS, names="ABCDEF", sigma_m=0.05, check=["B"], max_sigma_m=0.051)
    assert [point["role"] for point in fitted["points"][:2]] == ["fit", "check"]
    assert fitted["noise_m"] > 0.0375 and not fitted.heights(*POINT).official.any()


def test_heights_in_feet_give_no_official_height():
    fitted = fieldkit.fit(**COLUMNS | {"height_m": SIX[:, 3] / 0.3048})
    assert "implausible_fit" in [finding.kind for finding in fitted.findings]
    assert not fitted.heights(*POINT).official.any()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"height_m": None}, "height_m"),
        ({"height_m": [1, 2]}, "height_m: 2"),
        ({"height_m": [1, 2, np.nan, 4, 5, 6]}, r"height_m\[2\]"),
        ({"height_m": np.ma.masked_greater(SIX[:, 3], 18.7)}, r"height_m\[1\]"),
        ({"longitude": ["west"] * 6}, "longitude"),
        ({"latitude": SIX[:, 0] * 3}, "atitude"),
        ({"sigma_m": -1}, "sigma_m"),
        ({"names": "AABCDE"}, "name of its own"),
        ({"crs": "EPSG:32721"}, "two ways"),
        ({label: [] for label in LABELS}, "latitude: 0"),
    ],
)
def test_unusable_arrays_are_refused(change, complaint):
    with pytest.raises(fieldkit.FieldkitError, match=complaint):
        fieldkit.fit(**COLUMNS | change)


@pytest.mark.parametrize("rise", [0.0, 0.004])
def test_an_average_exports_to_a_grid_and_says_if_that_lacks_the_rise(tmp_path, rise):
    latitude, longitude, h, dn_m = Town().observe(20)
    height_m = h - fieldkit.geoid_height(latitude, longitude) + dn_m + rise * h
    fitted = fieldkit.fit(latitude, longitude, h, height_m, output=tmp_path / "m.json")
    result = fieldkit.export(tmp_path / "m.json", output=tmp_path / "m.gtx")
    assert [finding.kind for finding in result.findings] == ["flat_grid"] * bool(rise)
    from_grid_m = h - read_geoid_grid(tmp_path / "m.gtx").sample(latitude, longitude)
    apart_m = from_grid_m - fitted.heights(latitude, longitude, h).height_m
    assert abs(apart_m.mean()) < 0.001 and (abs(apart_m).max() > 0.001) == bool(rise)
