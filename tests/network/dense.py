"""Synthetic random networks, and their solution by dense textbook formulas."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np

from fieldkit.core.items import Control, Correlation, Section
from fieldkit.leveling.tolerance import tolerance_class

TOPOGRAPHIC = tolerance_class("ign-topographic")


def random_sections(rng, marks, extra, *, simple=False):
    """A connected network with chains and spurs and, unless simple, repeats and one-mark loops."""
    truth = rng.uniform(0, 3000, marks)
    ends = [(i - 1 if rng.random() < 0.7 else int(rng.integers(i)), i) for i in range(1, marks)]
    for _ in range(extra):
        pair = tuple(sorted(rng.integers(marks, size=2).tolist()))
        if not simple:
            ends.append(pair if rng.random() < 0.7 else ends[rng.integers(len(ends))])
        elif pair[0] != pair[1] and pair not in ends:
            ends.append(pair)
    sections = []
    for at in rng.permutation(len(ends)):
        a, b = ends[at][:: rng.choice([1, -1])]
        length = float(rng.integers(20, 5000))
        value = truth[b] - truth[a] + rng.normal(0, TOPOGRAPHIC.sigma_m(length))
        sections.append(Section(f"S{at}", f"P{a}", f"P{b}", float(value), length))
    return sections, truth


def random_control(rng, truth, count, weighted=0.5):
    return [
        Control(
            f"P{i}", truth[i] + rng.normal(0, 0.002), 0.003 if rng.random() < weighted else None
        )
        for i in rng.choice(len(truth), min(count, len(truth)), replace=False)
    ]


def random_correlations(rng, sections, control):
    ids = [section.id for section in sections[:4]]
    names = [benchmark.name for benchmark in control if benchmark.sigma][:4]
    return [
        Correlation(between, *pair, rng.uniform(-0.3, 0.3))
        for between, group in (("sections", ids), ("control", names))
        for pair in combinations(group, 2)
        if rng.random() < 0.7
    ]


def dense_solution(sections, control, correlations=()):
    fixed = {c.name: c.value for c in control if not c.sigma}
    names = sorted({mark for s in sections for mark in (s.start, s.end)} - set(fixed))
    rows = [(s.id, s.start, s.end, s.value, TOPOGRAPHIC.sigma_m(s.length_m)) for s in sections]
    rows += [(c.name, None, c.name, c.value, c.sigma) for c in control if c.sigma]
    design, values = np.zeros((len(rows), len(names))), np.array([row[3] for row in rows])
    for at, (_, start, end, _, _) in enumerate(rows):
        for mark, sign in ((start, -1), (end, 1)):
            if mark in fixed:
                values[at] -= sign * fixed[mark]
            elif mark:
                design[at, names.index(mark)] += sign
    labels, correlation = [row[0] for row in rows], np.eye(len(rows))
    for c in correlations:
        i, j = labels.index(c.first), labels.index(c.second)
        correlation[i, j] = correlation[j, i] = c.coefficient
    sigmas = np.array([row[4] for row in rows])
    covariance = correlation * np.outer(sigmas, sigmas)
    weight = np.linalg.inv(covariance)
    cofactor = np.linalg.pinv(design.T @ weight @ design, rcond=1e-11, hermitian=True)
    heights = np.zeros(len(names))
    for _ in range(3):
        heights += cofactor @ design.T @ weight @ (values - design @ heights)
    residual = design @ heights - values
    residual_covariance = covariance - design @ cofactor @ design.T
    return SimpleNamespace(
        names=names,
        heights=heights,
        cofactor=cofactor,
        residual=residual,
        weighted=weight @ residual,
        redundancy=np.diag(residual_covariance @ weight),
        blunder_weight=np.diag(weight @ residual_covariance @ weight),
        square_sum=residual @ weight @ residual,
        dof=len(rows) - (np.linalg.matrix_rank(design) if names else 0),
    )
