"""Logs of NMEA 0183 or UBX, of any size: a position for each stop, or for each epoch."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.core.text import fixed
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.decoder import Decoder, Epoch
from fieldkit.gnss.fix import Fix, Flaw, Refusal, refusal_error
from fieldkit.gnss.geometry import checked_antenna
from fieldkit.gnss.logs import is_synthetic, log_pieces
from fieldkit.gnss.points import epoch_points, stop_points
from fieldkit.gnss.track import FLAWS, name_first_base, track_of

_DAMAGED_SHARE = 0.02
"""A log cut at both ends, or mixed with binary, has a few broken sentences in any case."""


def read(path: Path, options: ReadOptions, *, epochs: bool = False) -> Contents:
    antenna_m = checked_antenna(options.antenna_m)
    decoder = Decoder(options.separation_m)
    refusals: Counter[Refusal] = Counter()

    def fixes() -> Iterator[Fix]:
        for epoch in _epochs(path, decoder):
            if isinstance(epoch, str):
                refusals[epoch] += 1
            else:
                yield epoch

    track = track_of(fixes())
    if decoder.first_datum:  # It held before the receiver first said so, too.
        flaws = track[:, FLAWS].astype(int) & Flaw.LOCAL_DATUM
        track[: flaws.argmax() if flaws.any() else None, FLAWS] += Flaw.LOCAL_DATUM
    try:
        if not len(track):
            raise _no_height(decoder, refusals)
        name_first_base(track)
        if epochs:
            points = epoch_points(track, antenna_m)
        else:
            points = stop_points(track, path.stem, antenna_m, outages=bool(refusals))
    except FieldkitError as error:
        raise error.at(path) from None
    return Contents(
        path,
        points.positions,
        [*_findings(path, decoder), *points.findings],
        [*_notes(path, decoder, refusals), *points.notes],
    )


def _epochs(path: Path, decoder: Decoder) -> Iterator[Epoch]:
    for piece in log_pieces(path):
        yield from decoder.feed(piece)
    yield from decoder.feed(b"\n")
    yield from decoder.flush()


def _no_height(decoder: Decoder, refusals: Counter[Refusal]) -> FieldkitError:
    if refusals:
        return refusal_error(max(refusals, key=lambda why: (why != "none", refusals[why])))
    if decoder.damaged:
        return FieldkitError(
            _("No position in this log is intact: checksums are wrong or missing, or fields bad"),
            remedy=_("Turn checksums on in the receiver, check its cable, and record again."),
        )
    return FieldkitError(
        _("The log has no GGA, GNS or GGK sentence and no UBX position, so it holds no height"),
        remedy=_("Turn GGA on in the receiver and record again."),
    )


def _findings(path: Path, decoder: Decoder) -> Iterator[Finding]:
    total = decoder.framer.good + decoder.framer.damaged
    if decoder.damaged > max(2, _DAMAGED_SHARE * total):
        yield Finding(
            "damaged_sentences",
            Phrase(
                "{count} of the {total} sentences in {file} are damaged and were left out. "
                "Check the receiver's cable and baud rate."
            ).format(count=decoder.damaged, total=total, file=path.name),
        )


def _notes(path: Path, decoder: Decoder, refusals: Counter[Refusal]) -> Iterator[str]:
    if is_synthetic(path):
        yield _("This log is synthetic: no receiver measured it.")
    if decoder.stated_separations:
        yield _("The receiver's separation is empty; {value} m is used, as stated.").format(
            value=fixed(decoder.separation_m, 3)
        )
    elif decoder.separation_m is not None:
        yield _("The log has its own separation, so the stated one is not used.")
    if decoder.refined:
        yield _("Fixed epochs read from UBX, which is finer than their NMEA: {count}.").format(
            count=decoder.refined
        )
    if decoder.damaged:
        yield _("Damaged sentences left out: {count}.").format(count=decoder.damaged)
    for refusal, count in refusals.most_common():
        yield _("Epochs without a height: {count}. {cause}.").format(
            count=count, cause=refusal_error(refusal).problem
        )
