import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.geoid import egm2008
from fieldkit.geoid.egm2008 import geoid_height, patch
from fieldkit.geoid.harmonics import synthesise_points, synthesise_rows
from tests.support import DOLORES, rows


def test_the_published_dolores_values():
    table = rows(DOLORES / "expected" / "geoid.csv")
    latitude, longitude, expected_m = (
        [float(row[key]) for row in table] for key in ("latitude", "longitude", "geoid_m")
    )
    assert len(table) == 54
    assert geoid_height(latitude, longitude) == pytest.approx(expected_m, abs=0.001)


@pytest.mark.parametrize(
    ("latitudes", "longitudes"),
    [
        ([27.0, 27.61, 27.988, 27.99999], np.linspace(84, 89, 400)),
        ([-16.8, -16.01], [179.0, 179.99, 180.0, -180.0, -179.99, 181.0, 359.999, 0.0, -1e-15]),
        ([90.0, 89.99, 89.0, -89.9, -90.0], [-180.0, 0.0, 139.27]),
    ],
    ids=["Himalaya", "date line and Greenwich", "poles"],
)
def test_tiles_follow_the_series(latitudes, longitudes):
    longitude, latitude = np.meshgrid(longitudes, latitudes)
    expected_m = synthesise_rows("geoid", latitudes, longitudes)
    assert abs(geoid_height(latitude, longitude) - expected_m).max() < 1e-4


@pytest.mark.parametrize("box", [(27.1, 28.0, 81.5, 88.0), (-16.9, -16.2, 179.8, 180.3)])
def test_a_patch_equals_the_tiles_and_ends_at_its_box(box):
    random = np.random.default_rng(0)
    latitude, longitude = random.uniform(box[::2], box[1::2], (300, 2)).T
    longitude = (longitude + 180) % 360 - 180
    grid = patch(*box)
    assert grid.sample(latitude, longitude) == pytest.approx(
        geoid_height(latitude, longitude), abs=1e-6
    )
    assert np.isnan(grid.sample([box[0] - 0.05, box[0]], [box[2], box[3] + 0.05])).all()


@pytest.fixture
def syntheses(monkeypatch, tmp_path):
    """An empty cache, and a log of syntheses, which are cut short at degree 60 for speed."""
    calls, real = [], egm2008.row_spectra
    monkeypatch.setenv("FIELDKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(egm2008, "_in_memory", {})
    monkeypatch.setattr(
        egm2008, "row_spectra", lambda *given: calls.append(given) or real(*given, 0.0, (0, 60))
    )
    return calls


def test_an_area_is_synthesised_once(syntheses):
    first_m = geoid_height(-33.5, -58.2)
    egm2008._in_memory.clear()
    assert geoid_height([-33.5, -33.9], -58.2)[0] == pytest.approx(first_m[0], abs=1e-12)
    assert len(syntheses) == 1


@pytest.mark.parametrize("harm", ["flip", "cut", "empty", "extend", "other tile", "folder"])
def test_a_damaged_tile_is_made_again(syntheses, tmp_path, harm):
    expected_m = geoid_height([-33.5, -33.5], [-58.2, -57.2])
    tile, other = sorted((tmp_path / "cache").rglob("*.tile"))
    data = tile.read_bytes()
    tile.unlink()
    harmed = {
        "flip": data[:3362] + bytes([data[3362] ^ 1]) + data[3363:],
        "cut": data[:-9],
        "empty": b"",
        "extend": data + b"\0",
        "other tile": other.read_bytes(),
    }
    tile.mkdir() if harm == "folder" else tile.write_bytes(harmed[harm])
    egm2008._in_memory.clear()
    assert geoid_height([-33.5, -33.5], [-58.2, -57.2]) == pytest.approx(expected_m, abs=1e-9)
    assert len(syntheses) == 2
    assert len(list(tile.parent.iterdir())) == 2


def test_an_unwritable_cache_costs_one_synthesis(syntheses, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert geoid_height(-33.5, -58.2) == geoid_height(-33.5, -58.2)
    assert len(syntheses) == 1


def test_points_over_the_globe_share_their_rows_and_report_progress(syntheses):
    random = np.random.default_rng(1)
    latitude, longitude = random.uniform((-90, -180), (90, 180), (200, 2)).T
    done = []
    heights_m = geoid_height(latitude, longitude, lambda stage, fraction: done.append(fraction))
    expected_m = synthesise_points("geoid", latitude, longitude, degrees=(0, 60))
    assert heights_m == pytest.approx(expected_m, abs=2e-5)
    assert len(syntheses) == len(done) <= 18
    assert done == sorted(done)


@pytest.mark.parametrize("place", [(91, 0), (np.nan, 0), (0, np.inf), (0, 6289920)])
def test_impossible_places_are_refused(place):
    with pytest.raises(FieldkitError, match="latitude"):
        geoid_height(*place)


def test_no_points_give_no_heights():
    assert geoid_height([], []).shape == (0,)
