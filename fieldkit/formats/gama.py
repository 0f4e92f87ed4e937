"""GNU Gama height networks (``gama-local`` XML), in and out.

Values are metres, distances kilometres, standard deviations millimetres and covariances mm².
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes, write_text
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Correlation, Item, Section, Setting
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import fixed, parse_number, printable
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.xml_in import parse_xml
from fieldkit.network.differences import Differences
from fieldkit.network.graph import Network

_NAMESPACE = "http://www.gnu.org/software/gama/gama-local"
_DEFAULT_SIGMA_MM = 10.0
_OTHER_HEIGHT_OBSERVATIONS = ("z-angle", "s-distance", "vec")


@dataclass(frozen=True, slots=True)
class _Covariance:
    sigmas_m: list[float]
    coefficients: list[tuple[int, int, float]]


def read(path: Path, options: ReadOptions) -> Contents:
    """Height differences and control. Horizontal observations and coordinates are passed over."""
    root = parse_xml(path, read_bytes(path), options.encoding)
    try:
        return _contents(path, root)
    except FieldkitError as error:
        raise error.at(path) from None


def _contents(path: Path, root: Element) -> Contents:
    stated = {key: v.strip() for p in root.iter("parameters") for key, v in p.attrib.items()}
    unit_mm = _positive(stated.get("sigma-apr", str(_DEFAULT_SIGMA_MM)), "sigma-apr")
    items: list[Item] = []
    for cluster in root.iter():
        if cluster.tag in ("height-differences", "obs"):
            items += _sections(cluster, unit_mm)
    if not items:
        raise FieldkitError(
            _("This Gama file holds no height differences"),
            remedy=_("Give the input of a leveling network, with <dh> elements."),
        )
    items += _control(root)
    scale = stated.get("sigma-act", "aposteriori")
    if scale not in ("apriori", "aposteriori"):
        raise FieldkitError(
            _("This sigma-act is unknown"), value=scale, remedy=_("Use apriori or aposteriori.")
        )
    if scale == "apriori":
        items.append(Setting("sigma_scale", scale))
    findings = []
    if others := [tag for tag in _OTHER_HEIGHT_OBSERVATIONS if root.find(f".//{tag}") is not None]:
        message = Phrase("{file}: {tags} are not used, so the heights may differ from Gama's.")
        findings.append(Finding("not_read", message.format(file=path.name, tags=listed(others))))
    note = _("GNU Gama network. A distance gives a sigma of {sigma} mm·√km.")
    return Contents(path, items, findings, [note.format(sigma=fixed(unit_mm, 2))])


def _sections(cluster: Element, unit_mm: float) -> Iterator[Item]:
    observations = [element for element in cluster if element.tag != "cov-mat"]
    places = [at for at, element in enumerate(observations) if element.tag == "dh"]
    covariance = _covariance(cluster, len(observations)) if places else None
    sigmas_m = dict(enumerate(covariance.sigmas_m if covariance else ()))
    sections = {at: _section(observations[at], cluster, unit_mm, sigmas_m.get(at)) for at in places}
    coefficients = covariance.coefficients if covariance else []
    pairs = [entry for entry in coefficients if entry[0] in sections and entry[1] in sections]
    for at in {at for first, second, _coefficient in pairs for at in (first, second)}:
        # A correlation names its sections, so they need ids that no other source will share.
        section = sections[at]
        tag = zlib.crc32(f"{at} {section.value} {section.sigma}".encode()) & 0xFFFF
        sections[at] = replace(section, id=section.id or f"{section.start}-{section.end}.{tag:04x}")
    yield from sections.values()
    for first, second, coefficient in pairs:
        yield Correlation("sections", sections[first].id, sections[second].id, coefficient)


def _section(dh: Element, cluster: Element, unit_mm: float, sigma_m: float | None) -> Section:
    start, end = _name(dh if "from" in dh.attrib else cluster, "from"), _name(dh, "to")
    if start == end:
        raise FieldkitError(
            _("This height difference starts and ends on one mark"),
            value=start,
            remedy=_("Correct one of the two names."),
        )
    length_km = _positive(dh.attrib["dist"], "dist") if "dist" in dh.attrib else None
    if sigma_m is None and "stdev" in dh.attrib:
        sigma_m = _positive(dh.attrib["stdev"], "stdev") / 1000
    if sigma_m is None and length_km:
        sigma_m = unit_mm * math.sqrt(length_km) / 1000
    if sigma_m is None:
        raise FieldkitError(
            _("This height difference has no weight"),
            value=f"{start} → {end}",
            remedy=_("Give it stdev or dist, or give its group a cov-mat."),
        )
    value = parse_number(_required(dh, "val"))
    length_m = length_km and round(length_km * 1000, 6)
    return Section(dh.get("extern", "").strip(), start, end, value, length_m, sigma_m)


def _control(root: Element) -> Iterator[Item]:
    """``fix`` holds a height, ``<coordinates>`` observes it, and ``adj="Z"`` places a free net."""
    heights: dict[str, float] = {}
    roles: dict[str, str] = {}
    for point in root.iter("point"):
        name = _name(point, "id")
        if "z" in point.attrib:
            heights[name] = parse_number(point.attrib["z"])
        if "z" in point.get("fix", "").lower():
            roles[name] = "fixed"
        elif "Z" in point.get("adj", ""):
            roles.setdefault(name, "datum")
    if missing := [name for name, role in roles.items() if role == "fixed" and name not in heights]:
        raise FieldkitError(
            _("This fixed point has no height"), value=missing[0], remedy=_("Give it z.")
        )
    observed = [item for cluster in root.iter("coordinates") for item in _observed_heights(cluster)]
    weighted = {item.name for item in observed if isinstance(item, Control)}
    for name, role in roles.items():
        if role == "fixed" or (name in heights and name not in weighted):
            yield Control(name, heights[name], datum_only=role == "datum")
    yield from (i for i in observed if not isinstance(i, Control) or roles.get(i.name) != "fixed")


def _observed_heights(cluster: Element) -> Iterator[Item]:
    """The covariance matrix has a row for each of x, y and z that a point states."""
    axes = [(p, axis) for p in cluster.findall("point") for axis in "xyz" if axis in p.attrib]
    points = {at: point for at, (point, axis) in enumerate(axes) if axis == "z"}
    if not points:
        return
    if (covariance := _covariance(cluster, len(axes))) is None:
        raise FieldkitError(
            _("Observed coordinates need a covariance matrix"), remedy=_("Add their cov-mat.")
        )
    for at, point in points.items():
        yield Control(_name(point, "id"), parse_number(point.attrib["z"]), covariance.sigmas_m[at])
    for first, second, coefficient in covariance.coefficients:
        if first in points and second in points:
            names = _name(points[first], "id"), _name(points[second], "id")
            yield Correlation("control", *names, coefficient)


def _covariance(cluster: Element, size: int) -> _Covariance | None:
    """A ``cov-mat`` lists the upper band of the matrix, row by row."""
    if (matrix := cluster.find("cov-mat")) is None:
        return None
    dimension, band = (parse_number(_required(matrix, key)) for key in ("dim", "band"))
    numbers = [parse_number(word) for word in (matrix.text or "").split()]
    width = int(min(max(band, 0), size - 1)) + 1
    if dimension != size or len(numbers) != size * width - width * (width - 1) // 2:
        raise FieldkitError(
            _("A cov-mat does not match its {count} observations").format(count=size),
            remedy=_("Check its dim and band, and count its numbers."),
        )
    places = [(row, at) for row in range(size) for at in range(row, min(row + width, size))]
    entries = [(*place, number) for place, number in zip(places, numbers, strict=True)]
    sigmas_mm = [math.sqrt(max(number, 0)) for row, column, number in entries if row == column]
    off_diagonal = [entry for entry in entries if entry[0] != entry[1] and entry[2]]
    if not all(sigmas_mm) or any(abs(c) >= sigmas_mm[i] * sigmas_mm[j] for i, j, c in off_diagonal):
        raise FieldkitError(
            _("The covariance matrix is not positive definite"),
            remedy=_("Check the covariances, and that no observation is given twice."),
        )
    coefficients = [(i, j, c / sigmas_mm[i] / sigmas_mm[j]) for i, j, c in off_diagonal]
    return _Covariance([sigma / 1000 for sigma in sigmas_mm], coefficients)


def _required(element: Element, attribute: str) -> str:
    if text := element.get(attribute, "").strip():
        return text
    raise FieldkitError(
        _("A <{tag}> element has no {attribute}").format(tag=element.tag, attribute=attribute),
        value=" ".join(f"{key}={value}" for key, value in element.attrib.items()),
        remedy=_("Add it."),
    )


def _name(element: Element, attribute: str) -> str:
    return " ".join(_required(element, attribute).split())


def _positive(text: str, attribute: str) -> float:
    if not 1e-100 < (value := parse_number(text)) < 1e100:
        raise FieldkitError(
            _("{attribute} must be a positive number").format(attribute=attribute),
            value=text,
            remedy=_("Check its unit and its decimal mark."),
        )
    return value


def write(
    path: Path, network: Network, *, title: str = "", apriori: bool = False, free: bool = False
) -> list[Finding]:
    """Write the observations, weights and control, so that Gama repeats the adjustment.

    Gama has no orders, so it adjusts them together. With ``free``, the benchmarks only place the
    network. A piece that nothing places would make Gama's system singular, so it is left out.
    Returns what could not be written.
    """
    _check_writable(path, network)
    datum = _datum(network, free=free)
    held = [] if free else network.benchmarks
    placing = [network.number[mark.name] for mark in (*datum, *held)]
    is_placed = network.in_pieces_of(np.array(placing, np.intp))
    root = Element("gama-local", xmlns=_NAMESPACE)
    body = SubElement(root, "network")
    SubElement(body, "description").text = _xml_text(title)
    parameters = {
        "sigma-apr": repr(network.tolerance.sigma_m(1000) * 1000),
        "sigma-act": "apriori" if apriori else "aposteriori",
        "tol-abs": "1e9",  # Gama would otherwise drop observations that miss by over a metre.
    }
    SubElement(body, "parameters", parameters)
    holder = SubElement(body, "points-observations")
    _add_points(holder, network.marks(is_placed.nonzero()[0]), [*datum, *held])
    is_open = network.observed.start != network.observed.end
    edges = (is_open & is_placed[network.observed.start]).nonzero()[0]
    _add_sections(holder, network, edges.tolist())
    if not free:
        _add_weighted_control(holder, network)
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')
    findings = []
    if ids := network.ids((~is_open).nonzero()[0]):
        message = Phrase("Gama takes no section that ends where it starts. Left out: {ids}.")
        findings.append(Finding("not_exported", message.format(ids=listed(ids)), ids))
    if names := network.marks((~is_placed[: network.origin]).nonzero()[0]):
        message = Phrase(
            "Gama cannot adjust marks that are tied to no control. These are left out with their "
            "sections, so its sigmas may differ: {names}."
        )
        findings.append(Finding("not_exported", message.format(names=listed(names)), names))
    if not (free or network.benchmarks or network.approximate):
        message = Phrase("There is no control, so Gama will give heights that average zero.")
        findings.append(Finding("no_control", message))
    return findings


def _datum(network: Network, *, free: bool) -> list[Control]:
    """The marks whose mean height a free piece keeps. With no control at all, every mark at 0."""
    if not (network.benchmarks or network.approximate):
        return [Control(name, 0.0, datum_only=True) for name in network.names]
    controlled = network.in_pieces_of(network.official.end)
    marks = [mark for mark in network.approximate if not controlled[network.number[mark.name]]]
    return marks + [replace(mark, datum_only=True) for mark in network.benchmarks if free]


def _check_writable(path: Path, network: Network) -> None:
    if network.geopotential:
        raise FieldkitError(
            _("Gama takes height differences in metres, not in m²/s²"),
            file=path,
            remedy=_("Export to another format."),
        )
    written: dict[str, str] = {}
    for name in network.names:
        if written.setdefault(_xml_text(name), name) != name:
            raise FieldkitError(
                _("Gama would take this mark for another, whose name differs only in spaces"),
                file=path,
                value=name,
                remedy=_("Correct one of the two names."),
            )


def _xml_text(text: str) -> str:
    """XML cannot hold control characters or the two non-characters."""
    return " ".join(printable(text).replace("\ufffe", "").replace("\uffff", "").split())


def _add_points(holder: Element, names: Sequence[str], placing: Sequence[Control]) -> None:
    control = {mark.name: mark for mark in placing}
    for name in names:
        attributes = {"adj": "z"}
        if (mark := control.get(name)) and mark.datum_only:
            attributes = {"z": repr(float(mark.value)), "adj": "Z"}
        elif mark:
            attributes = {"z": repr(float(mark.value)), "adj" if mark.sigma else "fix": "z"}
        SubElement(holder, "point", {"id": _xml_text(name), **attributes})


def _add_sections(holder: Element, network: Network, edges: Sequence[int]) -> None:
    correlated = set(network.observed.correlated.tolist())
    for in_matrix in (False, True):
        if not (group := [edge for edge in edges if (edge in correlated) == in_matrix]):
            continue
        cluster = SubElement(holder, "height-differences")
        for edge in group:
            section = network.sections[edge]
            attributes = {
                "from": _xml_text(section.start),
                "to": _xml_text(section.end),
                "val": repr(float(section.value)),
                "stdev": repr(math.sqrt(network.observed.variance[edge]) * 1000),
            }
            if section.length_m:
                attributes["dist"] = repr(section.length_m / 1000)
            SubElement(cluster, "dh", attributes, extern=_xml_text(section.id))
        if in_matrix:
            _add_covariance(cluster, network.observed, group)


def _add_weighted_control(holder: Element, network: Network) -> None:
    if weighted := [int(at) for at in network.official.variance.nonzero()[0]]:
        cluster = SubElement(holder, "coordinates")
        for mark in (network.benchmarks[at] for at in weighted):
            SubElement(cluster, "point", id=_xml_text(mark.name), z=repr(float(mark.value)))
        _add_covariance(cluster, network.official, weighted)


def _add_covariance(cluster: Element, differences: Differences, group: Sequence[int]) -> None:
    place = {observation: at for at, observation in enumerate(group)}
    sigmas_mm = [math.sqrt(differences.variance[observation]) * 1000 for observation in group]
    coefficients = {(at, at): 1.0 for at in range(len(group))}
    pairs = zip(differences.pairs.tolist(), differences.coefficients.tolist(), strict=True)
    for pair, coefficient in pairs:
        if all(observation in place for observation in pair):
            row, column = sorted(place[observation] for observation in pair)
            coefficients[row, column] = coefficient
    band = max(column - row for row, column in coefficients)
    rows = (
        " ".join(
            repr(coefficients.get((row, column), 0.0) * sigmas_mm[row] * sigmas_mm[column])
            for column in range(row, min(row + band + 1, len(group)))
        )
        for row in range(len(group))
    )
    SubElement(cluster, "cov-mat", dim=str(len(group)), band=str(band)).text = "\n".join(rows)
