"""The common value of many differences between two gravity surveys, some of them wrong."""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices

_REJECT_SIGMAS = 4
_FEWEST_FOR_SCATTER = 4


@dataclass(frozen=True)
class Offset:
    value_mgal: float
    sigma_mgal: float
    used: Flags


def estimate_offset(difference_mgal: Floats, sigma_mgal: Floats, group: Indices) -> Offset:
    """The weighted mean, without the differences that lie far from the median.

    Differences in one ``group`` lean on the same reference station and share its error, so
    together they weigh as one. The sigma comes from the scatter of the groups, or with few of
    them from the larger of that and the a priori sigmas.
    """
    ratio = np.abs(difference_mgal - np.median(difference_mgal)) / sigma_mgal
    # 1.48 times the median is the standard deviation of a normal distribution.
    used = ratio <= _REJECT_SIGMAS * max(1.48 * float(np.median(ratio)), 1)
    member = np.unique(group[used], return_inverse=True)[1]
    weight = sigma_mgal[used] ** -2
    total = np.bincount(member, weight)
    means = np.bincount(member, weight * difference_mgal[used]) / total
    weights = total / np.bincount(member)
    value = float(np.average(means, weights=weights))
    count = len(means)
    scatter = np.sum((weights * (means - value)) ** 2) * count / max(count - 1, 1)
    variance = scatter if count >= _FEWEST_FOR_SCATTER else max(scatter, weights.sum())
    return Offset(value, float(np.sqrt(variance) / weights.sum()), used)
