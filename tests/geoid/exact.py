"""The published terms of the surfaces in 60-digit arithmetic, as an independent route."""

import decimal
import math
from decimal import Decimal

CONTEXT = decimal.Context(prec=60)
_PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494")


def _sin_cos(degrees):
    angle = Decimal(degrees) * _PI / 180
    series = [angle**n / math.factorial(n) if n else Decimal(1) for n in range(80)]
    return sum(series[1::4]) - sum(series[3::4]), sum(series[::4]) - sum(series[2::4])


def terms(surface, latitude, longitude, height_m):
    with decimal.localcontext(CONTEXT):
        (sin, cos), (sin_lam, cos_lam) = _sin_cos(latitude), _sin_cos(longitude)
        f = 1 / Decimal("298.257223563")
        w = (1 - f * (2 - f) * sin**2).sqrt()
        normal = [cos * cos_lam, cos * sin_lam, sin]
        if surface in "45":
            return [Decimal(1), *normal, sin**2][: int(surface)]
        more = [sin * cos * sin_lam / w, sin * cos * cos_lam / w, 6378137 * w + Decimal(height_m)]
        return [*normal, *more, (1 - f**2 * sin**2) / w][: int(surface)]


def evaluate(surface, parameters, *place):
    with decimal.localcontext(CONTEXT):
        pairs = zip(parameters, terms(surface, *place), strict=True)
        return float(sum(Decimal(x) * term for x, term in pairs))


def least_squares(surface, marks):
    """X₁…Xₙ, by Gram-Schmidt."""
    with decimal.localcontext(CONTEXT):
        design = [terms(surface, m.latitude, m.longitude, m.ellipsoidal_height_m) for m in marks]
        count = int(surface)
        # Each column carries its own make-up in the original columns along with it.
        columns = [
            [*column, *(Decimal(at == k) for k in range(count))]
            for at, column in enumerate(zip(*design, strict=True))
        ]
        columns.append([*(Decimal(m.dn_m) for m in marks), *[Decimal(0)] * count])
        for at in range(count):
            pivot = columns[at]
            norm = sum(v * v for v in pivot[:-count])
            for later in columns[at + 1 :]:
                share = sum(a * b for a, b in zip(pivot[:-count], later, strict=False)) / norm
                later[:] = [b - share * a for a, b in zip(pivot, later, strict=True)]
        return [-x for x in columns[-1][-count:]]
