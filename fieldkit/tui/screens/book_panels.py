"""What the level book shows above its prompt."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from textual.content import Content

from fieldkit.campaign.describe import local_time
from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.core.results import listed
from fieldkit.core.text import fixed
from fieldkit.leveling.book import Run
from fieldkit.leveling.checks import is_long, is_rough, is_unbalanced, is_unreplaced
from fieldkit.leveling.corrections import corrections_text
from fieldkit.leveling.provisional import Heights
from fieldkit.leveling.setups import (
    Setup,
    Slot,
    likely_slip,
    millimetre_text,
    not_moved,
    setup_label,
    slot_text,
    walked_on,
)
from fieldkit.leveling.tolerance import limits_of
from fieldkit.tui.themes import BAD, GOOD, STRONG, WARN
from fieldkit.tui.widgets.big_text import big_text
from fieldkit.tui.widgets.form import as_typed
from fieldkit.tui.widgets.painted import styled
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.page import DOUBT

if TYPE_CHECKING:
    from fieldkit.network.book_reruns import Closing
    from fieldkit.network.loops import Loop


def running(notebook: Notebook | None, heights: Heights, method: str) -> list[Content]:
    """Where the line is, and its running difference, distance and height."""
    method = notebook.book.line.method if notebook else method
    kind = _("double series") if method == "double" else _("single series, forward and back")
    if notebook is None:
        return [styled(_("New line, {method}.").format(method=kind), STRONG)]
    run, height = _accepted_part(notebook), heights.provisional(notebook.book)
    where = f"{run.start} → {run.arrival.name if run.arrival else '…'}"
    setup = _("Setup {number}").format(number=setup_label(notebook.setup.number))
    figures = _("Δh {rise} m    {distance} m    provisional H {height} m").format(
        rise=fixed(run.rise_m, 4, sign=True),
        distance=("≈" if run.unmeasured else "") + fixed(run.length_m, 0),
        height=fixed(height.metres, 3),
    )
    figures += f" {DOUBT}" * height.doubtful
    if run.imbalance_m:
        figures += "    " + _("balance {size} m").format(size=fixed(run.imbalance_m, 1, sign=True))
    lines = [styled(f"{where}  ·  {setup}  ·  {kind}"), styled(figures, STRONG)]
    return [*lines, *_corrections(notebook, run)]


def _corrections(notebook: Notebook, run: Run) -> list[Content]:
    """What is on, what it comes to in this section, and what it lacks."""
    if not (text := corrections_text(notebook.settings)):
        return []
    book, lines = notebook.book, []
    size = f"{fixed(run.correction_m * 1000, 2, sign=True)} mm"
    if book.corrections.expansion_ppm:
        if (celsius := book.temperature_c(notebook.setup.number)) is None:
            lines.append(_("! No staff temperature is noted. Enter it from the / menu."))
        else:
            size += f", {fixed(celsius, 0)} °C"
    if notebook.settings.collimation == "on" and book.corrections.slope is None:
        lines.append(_("! This level has no peg test, so collimation is not corrected."))
    return [styled(f"{size} · {text}"), *(styled(line, WARN) for line in lines)]


def headline(notebook: Notebook | None, closing: "Closing | None") -> list[Content]:
    """The verdict in large type or, between verdicts, the staff to read next."""
    if notebook is None:
        return []
    verdicts, slot = notebook.book.verdicts, notebook.setup.next_slot
    status = verdicts[-1].status if verdicts else "incomplete"
    if closing:
        word, style = (f"✓ {_('CLOSES')}", GOOD) if closing.loop.ok else (f"✗ {_('FAILS')}", BAD)
    elif notebook.book.struck_end:
        return _next_staff(slot)
    elif status == "failed" and slot[1] == "back":
        word, style = f"✗ {_('REPEAT')}", BAD
    elif status == "overridden":
        word, style = f"! {_('FORCED')}", WARN
    elif verdicts and is_rough(
        notebook.book.setups[-1], verdicts[-1], limits_of(notebook.settings)
    ):
        word, style = f"! {_('ROUGH')}", WARN
    elif status == "passed":
        word, style = f"✓ {_('OK')}", GOOD
    else:
        return _next_staff(slot)
    return [styled(row, style) for row in big_text(word, large=True)]


def _next_staff(slot: Slot) -> list[Content]:
    return [Content(), *(styled(row) for row in big_text(slot_text(slot))), Content()]


def remarks(
    notebook: Notebook | None, closing: "Closing | None", doubts: Sequence[str]
) -> list[Content]:
    """The verdict in words, and every warning that applies now."""
    if notebook is None:
        return [styled(_("Type the mark that the back staff stands on. F1 explains the keys."))]
    book = notebook.book
    if not book.setups:
        return [styled(_("Type each reading, like 1523, and Enter. F1 explains the keys."))]
    setup = book.setups[-1]
    lines = _closing_lines(closing) if closing else _verdict_lines(notebook, setup)
    warnings = [*doubts, *_setup_warnings(notebook, setup), *_line_warnings(notebook)]
    return lines + [styled(f"! {warning}", WARN) for warning in warnings]


def selected(notebook: Notebook, number: float) -> list[Content]:
    """The same for the setup that is selected, under the name of its section."""
    book = notebook.book
    if not number or (setup := book.setup(number)).is_restart:
        return []
    run = book.run_of(number)
    where = f"{run.start} → {run.arrival.name if run.arrival else '…'}"
    if (status := book.verdict(setup).status) == "struck":
        text = _(
            "! No other setup stands for this one. If it belongs to the line, insert it again."
        )
        return [styled(text, WARN)] if is_unreplaced(book, setup) else []
    lines = [styled(f"{where}  Δh {fixed(run.rise_m, 4, sign=True)} m", STRONG)]
    if status == "contested":
        text = _("It was struck out, but elsewhere it was changed or the line went on from it.")
        return [*lines, styled(text, BAD)]
    warnings = _setup_warnings(notebook, setup)
    return [*lines, *_verdict_lines(notebook, setup), *(styled(f"! {w}", WARN) for w in warnings)]


def run_text(section: Section) -> str:
    """One of several runs between two marks, as people tell them apart."""
    about = ", ".join(filter(None, (section.crew, local_time(section.time)))) or section.id
    return f"{section.start} → {section.end} ({about})"


def _closing_lines(closing: "Closing") -> list[Content]:
    lines = [_loop_line(closing.loop)]
    if not closing.rivals:
        return lines
    if not closing.wrong:
        text = _(
            "It differs by {size} mm from {runs}, and nothing tells which is right. "
            "Level it once more."
        )
    elif closing.section in closing.wrong:
        text = _(
            "The network supports {runs}, not this run, which differs by {size} mm. "
            "Type 1 and Enter to exclude this run."
        )
    else:
        text = _(
            "The network supports this run, not {runs}, which differs by {size} mm. "
            "Type 1 and Enter to exclude that one."
        )
    runs = listed(map(run_text, closing.rivals), 2)
    return [*lines, styled(text.format(runs=runs, size=fixed(closing.apart_m * 1000, 1)), WARN)]


def _accepted_part(notebook: Notebook) -> Run:
    """The current run without the setup being read."""
    run = notebook.book.last_run()
    if run.setups and not run.arrival and not run.verdicts[-1].accepted:
        return Run(run.line, run.start, run.setups[:-1], run.verdicts[:-1], run.after)
    return run


def _verdict_lines(notebook: Notebook, setup: Setup) -> list[Content]:
    book, limits = notebook.book, limits_of(notebook.settings)
    verdict = book.verdict(setup)
    if verdict.difference_um is None:
        return []
    text, style = {
        "passed": (_("✓ OK: setup {number} agrees within {size} mm (limit {limit})."), GOOD),
        "overridden": (_("! FORCED: setup {number} differs by {size} mm (limit {limit})."), WARN),
        "failed": (
            _("✗ REPEAT: the series differ by {size} mm (limit {limit}). Read another. {hint}"),
            BAD,
        ),
    }[verdict.status]
    if is_rough(setup, verdict, limits):
        text, style = (
            _(
                "! ROUGH: setup {number} differs by {size} mm, and this class expects {expected} "
                "at most. It counts (limit {limit}), but better strike it out and read it again."
            ),
            WARN,
        )
    words = text.format(
        expected=as_typed(limits.expected_mm),
        number=setup_label(setup.number),
        size=millimetre_text(abs(verdict.difference_um)),
        limit=millimetre_text(book.limit_um),
        hint=likely_slip(setup, verdict, book.limit_um),
    )
    return [styled(words, style)]


def _loop_line(loop: "Loop") -> Content:
    if loop.closed:
        text = _("{verdict}: loop {marks}, {length} m, misses by {size} mm (tolerance {limit}).")
    else:
        text = _("{verdict}: path {marks}, {length} m, misses by {size} mm (tolerance {limit}).")
    words = text.format(
        verdict=f"✓ {_('CLOSES')}" if loop.ok else f"✗ {_('FAILS')}",
        marks=listed(loop.marks).replace(", ", "–"),
        length=fixed(loop.length_m, 0),
        size=fixed(loop.misclosure_m * 1000, 1, sign=True),
        limit=fixed(loop.tolerance_m * 1000, 1),
    )
    return styled(words, GOOD if loop.ok else BAD)


def _setup_warnings(notebook: Notebook, setup: Setup) -> list[str]:
    limits, verdict, warnings = limits_of(notebook.settings), notebook.book.verdict(setup), []
    if not_moved(setup, verdict):
        warnings.append(_("The second series repeats the first. Was the instrument moved?"))
    if walked_on(setup, verdict):
        warnings.append(_("These series are far from the first two. If you had moved on, undo."))
    if is_long(setup, limits):
        limit = as_typed(limits.max_sight_m)
        warnings.append(_("A sight is longer than {limit} m.").format(limit=limit))
    if is_unbalanced(setup, limits):
        size = fixed(abs(setup.imbalance_mm or 0) / 1000, 1)
        warnings.append(_("Back and fore sights differ by {size} m.").format(size=size))
    return warnings


def _line_warnings(notebook: Notebook) -> list[str]:
    book, run, warnings = notebook.book, notebook.book.last_run(), []
    if abs(run.imbalance_m) > limits_of(notebook.settings).max_total_imbalance_m:
        text = (
            _("Back sights are {size} m longer in all. Lengthen the next fore sights.")
            if run.imbalance_m > 0
            else _("Fore sights are {size} m longer in all. Lengthen the next back sights.")
        )
        warnings.append(text.format(size=fixed(abs(run.imbalance_m), 1)))
    number = notebook.setup.number
    if blocked := [str(setup_label(at)) for at in sorted(book.unaccepted) if at < number]:
        text = _("Not accepted, so its section is left out: setup {numbers}. See the / menu.")
        warnings.append(text.format(numbers=listed(blocked)))
    return warnings
