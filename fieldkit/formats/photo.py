"""A phone's photo: where and when it was taken, and a copy small enough to sync."""

import contextlib
import hashlib
import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

from PIL import ExifTags, Image, ImageOps

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.places import Spot

ENDINGS = (".jpg", ".jpeg", ".png", ".webp", ".heic", ".heif")
LONGEST_SIDE = 900
"""In pixels: 8 cm on paper at 280 dots an inch."""
_QUALITY = 65
_DAY = re.compile(r"(\d{4}):(\d\d):(\d\d)")


@dataclass(frozen=True, slots=True)
class Picture:
    sha256: str
    jpeg: bytes
    """Upright, and without the phone's own data."""
    spot: Spot | None
    date: str


def read_photo(path: Path) -> Picture:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=("JPEG", "PNG", "WEBP"))
            exif = image.getexif()
            image.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise FieldkitError(
            _("This is not a picture that can be read"),
            file=path,
            remedy=_("Save it as JPEG or PNG."),
        ) from error
    upright.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    on_white = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright)
    on_white.convert("RGB").save(stream := io.BytesIO(), "JPEG", quality=_QUALITY, optimize=True)
    taken = _DAY.match(str(exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.DateTimeOriginal)))
    date = "-".join(taken.groups()) if taken else ""
    return Picture(hashlib.sha256(data).hexdigest(), stream.getvalue(), _spot(exif), date)


def _spot(exif: Image.Exif) -> Spot | None:
    """None without both hemispheres, and at 0° 0°, which is what a phone with no fix writes."""
    gps, tags = exif.get_ifd(ExifTags.IFD.GPSInfo), ExifTags.GPS
    with contextlib.suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        latitude, longitude = (
            {"N": 1, "E": 1, "S": -1, "W": -1}[gps[side]]
            * sum(float(part) / 60**place for place, part in enumerate(gps[angle]))
            for angle, side in (
                (tags.GPSLatitude, tags.GPSLatitudeRef),
                (tags.GPSLongitude, tags.GPSLongitudeRef),
            )
        )
        if abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude):
            return Spot(latitude, longitude)
    return None
