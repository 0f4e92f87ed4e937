"""What to act on after a gravimeter network is adjusted."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from fieldkit.core.items import GravityStation
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.gravity.relative_model import RelativeModel
from fieldkit.gravity.relative_network import Blunder, RelativeNetwork
from fieldkit.gravity.visits import Run, Stray, TideMode, Visit, iso_time

TIDE_AGREEMENT_MGAL = 0.005
_USUAL_SCALE_ERROR = 0.005


def run_name(run: Run) -> str:
    return f"{run.instrument} {run.label}".strip()


def network_findings(
    model: RelativeModel,
    visits: Sequence[Visit],
    absolutes: Sequence[GravityStation],
    network: RelativeNetwork,
) -> Iterator[Finding]:
    yield from (_blunder(blunder, visits) for blunder in network.blunders)
    yield from (_conflict(conflict, absolutes) for conflict in network.conflicts)
    if (test := network.free_test) and not test.passed:
        message = Phrase(
            "The readings scatter {ratio} times as much as expected. Look for a jump in a run, "
            "one name on two stations, or a drift of higher degree (--drift)."
        )
        yield Finding("global_test_failed", message.format(ratio=Figure(test.sigma0, 1)))
    fit = network.fit
    held = [model.instruments[at] for at in np.flatnonzero(~fit.scale_determined)]
    unusual = fit.scale_determined & (np.abs(fit.scale - 1) > _USUAL_SCALE_ERROR)
    for at in np.flatnonzero(unusual).tolist():
        if held:
            message = Phrase(
                "The scale of gravimeter {name} comes out at {scale} against {others}, taken as "
                "right. If that is the wrong one, so is every result: give a known scale with "
                "--scale, or a second absolute station."
            )
        else:
            message = Phrase(
                "The scale of gravimeter {name} comes out at {scale}. If its readings are in "
                "mGal, an absolute station is probably wrong: try --fixed-scale."
            )
        name, others = model.instruments[at], listed(other or "–" for other in held)
        text = message.format(name=name or "–", scale=Figure(fit.scale[at], 5), others=others)
        yield Finding("scale_unusual", text, (name,))
    if lacking := np.flatnonzero(fit.drift_determined.sum(axis=1) < model.terms.degree).tolist():
        runs = tuple(run_name(model.runs[run]) for run in lacking)
        message = Phrase(
            "These runs repeat too few stations to give their drift, and the sigmas leave out "
            "what is missing: {runs}. End each run on a station already read."
        )
        yield Finding("drift_unknown", message.format(runs=listed(runs)), runs)
    if not network.absolute.all():
        loose = tuple(model.stations[at] for at in np.flatnonzero(~network.absolute))
        zeros = (model.stations[at] for at in np.flatnonzero(~network.absolute & network.held))
        message = Phrase(
            "No absolute station is tied to {names}, so their values are relative to {zeros}. "
            "Add a table with the name and g_mgal of one."
        )
        yield Finding("no_control", message.format(names=listed(loose), zeros=listed(zeros)), loose)


def height_findings(
    unmeasured: tuple[str, ...], unequal: tuple[str, ...], doubts_mgal: Mapping[str, float]
) -> Iterator[Finding]:
    if unmeasured:
        message = Phrase(
            "Some readings on {names} have no instrument height, and took the usual one of their "
            "run. Give it: 10 cm make 0.03 mGal."
        )
        yield Finding("meter_height_missing", message.format(names=listed(unmeasured)), unmeasured)
    if unequal:
        size = max(doubts_mgal.values())
        message = Phrase(
            "The gravimeter stood at another height on {names} than on the base. The normal "
            "gradient was assumed, which adds up to {size} mGal to the sigmas. Give the "
            "stations' own with --gradient."
        ).format(names=listed(unequal), size=Figure(size, 3))
        yield Finding("gradient_assumed", message, unequal, size)


def stray_findings(strays: Sequence[Stray]) -> Iterator[Finding]:
    message = Phrase(
        "The reading on {visit} differs by {size} mGal from the others of its visit, and was "
        "left out."
    )
    for stray in sorted(strays, key=lambda stray: -abs(stray.departure_mgal)):
        size = stray.departure_mgal
        text = message.format(visit=_visit_name(stray.reading), size=Figure(size, 3, sign=True))
        yield Finding("suspect_reading", text, (stray.reading.station,), size)


def tide_findings(visits: Sequence[Visit], tide: TideMode) -> Iterator[Finding]:
    if tide == "none":
        return
    if bare := [v for v in visits if v.held_tide_mgal is None and v.computed_tide_mgal is None]:
        message = Phrase(
            "With no position, the tide (up to 0.2 mGal) is not corrected at {names}. Give their "
            "latitude and longitude, or --tide none if the readings already hold it."
        )
        yield Finding("no_tide", message.format(names=listed(_stations(bare))), _stations(bare))
    gaps = [
        (abs(visit.tide_mgal("auto") - visit.tide_mgal("recompute")), visit) for visit in visits
    ]
    if tide == "auto" and (wrong := [visit for gap, visit in gaps if gap > TIDE_AGREEMENT_MGAL]):
        size = max(gap for gap, _visit in gaps)
        message = Phrase(
            "The tide correction that came with the readings is up to {size} mGal from that of "
            "their time and place. Check the gravimeter's clock, time zone and position; "
            "--tide recompute replaces the correction."
        )
        yield Finding("tide_mismatch", message.format(size=Figure(size, 3)), _stations(wrong), size)


def _blunder(blunder: Blunder, visits: Sequence[Visit]) -> Finding:
    group = [visits[at] for at in sorted(blunder.observations)]
    if len(group) == 1:
        message = Phrase("The visit to {visits} is off by {size} mGal, and was left out.")
        size = blunder.size_mgal
    else:
        message = Phrase(
            "One of these visits is off by about {size} mGal, and no test can say which: "
            "{visits}. They were given little weight; read those stations again."
        )
        size = abs(blunder.size_mgal)
    text = message.format(
        visits=listed(map(_visit_name, group)), size=Figure(size, 3, sign=len(group) == 1)
    )
    return Finding("suspect_reading", text, _stations(group), size)


def _conflict(conflict: Blunder, absolutes: Sequence[GravityStation]) -> Finding:
    names = tuple(absolutes[at].name for at in sorted(conflict.observations))
    if len(names) == 1:
        message = Phrase(
            "Absolute station {names} differs by {size} mGal from what the readings and the other "
            "absolute stations give. It is still used: check it, or give it a larger sigma."
        )
        size = conflict.size_mgal
    else:
        message = Phrase(
            "Absolute stations {names} disagree with the readings by {size} mGal, and no test can "
            "say which is wrong. They are still used: check them and their datum."
        )
        size = abs(conflict.size_mgal)
    text = message.format(names=listed(names), size=Figure(size, 3, sign=len(names) == 1))
    return Finding("control_conflict", text, names, size)


def _visit_name(visit: Visit) -> str:
    moment = iso_time(visit.time_s)[:16].replace("T", " ")
    return f"{visit.station} ({f'{visit.run.instrument} {moment}'.strip()} UTC)"


def _stations(visits: Iterable[Visit]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(visit.station for visit in visits))
