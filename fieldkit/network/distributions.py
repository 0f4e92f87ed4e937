"""The χ² and Student distributions. Few degrees of freedom do without scipy, which is slow to load.

The sums are those of Abramowitz and Stegun (1964), 26.4.4, 26.4.5 and 26.5.4. Their terms are all
positive, so a small tail loses no digits.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

MOST_SUMMED = 600
"""Degrees of freedom. Above them the sums grow long."""


def chi_square_tail(dof: int, value: float) -> float:
    """The chance of exceeding a value: Σ hᵃ·e⁻ʰ/Γ(a + 1), for a = dof/2 − 1, dof/2 − 2… ≥ 0.

    h is half the value. An odd ``dof`` adds erfc √h.
    """
    half = value / 2
    if half == 0:
        return 1.0
    if dof > MOST_SUMMED or not 0 < half < math.inf:
        from scipy import special

        return float(special.chdtrc(dof, value))
    log_half, powers = math.log(half), (twice / 2 for twice in range(dof % 2, dof, 2))
    terms = [math.exp(a * log_half - half - math.lgamma(a + 1)) for a in powers]
    return min(math.fsum(terms) + dof % 2 * math.erfc(math.sqrt(half)), 1.0)


@lru_cache(maxsize=1024)
def chi_square_limit(dof: int, chance: float) -> float:
    """The value that is exceeded with this chance."""
    if dof > MOST_SUMMED:
        from scipy import special

        return float(special.chdtri(dof, chance))
    return _where_tail_is(chance, lambda value: chi_square_tail(dof, value), above=0.0)


@lru_cache(maxsize=1024)
def student_limit(dof: int, chance: float) -> float:
    """The value that |t| exceeds with this chance."""
    if dof > MOST_SUMMED or not 1e-30 < chance < 0.3:
        from scipy import special

        return -float(special.stdtrit(dof, chance / 2))
    return _where_tail_is(chance, lambda t: _student_tails(dof, t), above=1.0)


def _student_tails(dof: int, t: float) -> float:
    """The incomplete beta function Iₓ(a, ½), with a = dof/2 and x = dof/(dof + t²).

    Each term of its series is under x times the last, so those left out are under e⁻⁴⁵.
    """
    a, log_x = dof / 2, -math.log1p(t * t / dof)
    steps = a + np.arange(math.ceil(-45 / log_x))
    series = 1 + float(np.cumprod(math.exp(log_x) * (steps + 0.5) / (steps + 1)).sum())
    log_front = a * log_x + math.lgamma(a + 0.5) - math.lgamma(a + 1)
    return series * math.exp(log_front) * math.sqrt(-math.expm1(log_x) / math.pi)


def _where_tail_is(chance: float, tail: Callable[[float], float], *, above: float) -> float:
    """By halving, until no number lies between the bounds."""
    low, high = above, above + 1
    while tail(high) > chance:
        low, high = high, 2 * high
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if tail(middle) > chance else (low, middle)
    return high
