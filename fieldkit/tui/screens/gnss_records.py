"""The GNSS screen's dialogs on what is stored: occupations, check-ins and their raw streams."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import writing
from fieldkit.core.i18n import _
from fieldkit.core.results import listed
from fieldkit.core.text import fixed
from fieldkit.gnss.items import Recording
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.themes import GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice, Notice, Options
from fieldkit.tui.widgets.form import (
    Field,
    Form,
    Values,
    as_typed,
    complete_path,
    number_between,
    parse_path,
)
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations
from fieldkit.workflows.gnss.height import HeightResult, heights_of


def records_dialog(screen: BaseScreen) -> Choice:
    survey = screen.campaign.survey()

    def show(result: HeightResult) -> None:
        screen.app.push_screen(
            Notice(_("GNSS heights"), result.view(), survey.standing(result.findings))
        )

    def list_heights() -> None:
        screen.work(lambda progress: heights_of(analysis_of(survey)), show)

    options: Options = [(_("The heights of all positions"), list_heights)]
    options += [
        (_label(recording), partial(_open_recording, screen, recording))
        for recording in reversed(survey.of(Recording))
    ]
    return Choice(_("Stored points"), options)


def _label(recording: Recording) -> str:
    parts = [recording.time[:16].replace("T", " ") + " UTC", recording.name]
    if recording.check_m is not None:
        parts.append(
            _("check-in {size} mm").format(size=fixed(1000 * recording.check_m, 0, sign=True))
        )
    if recording.replayed:
        parts.append(_("REPLAY"))
    return "  ".join(parts)


def _open_recording(screen: BaseScreen, recording: Recording) -> None:
    def amend(typed: Values) -> None:
        occupations.amend(screen.campaign, recording, typed[name], typed[antenna], typed[reason])
        screen.saved(_("Corrected. The earlier values stay in the history."))
        alike = [
            other.name
            for other in screen.campaign.survey().of(Recording)
            if (other.session, other.antenna_m) == (recording.session, recording.antenna_m)
        ]
        if alike and typed[antenna] != recording.antenna_m:
            text = _("Corrected. These have the old antenna height too; check them: {names}.")
            screen.say(text.format(names=listed(alike)), WARN)

    def withdraw(why: str) -> None:
        occupations.withdraw(screen.campaign, recording, why)
        screen.saved(_("Withdrawn. It stays in the history."))

    def save(path: Path) -> None:
        _write_new(path, recording.raw())
        screen.say(_("Saved as {file}.").format(file=path), GOOD)

    def ask(heading: str, form: Callable[[str], Form]) -> Options:
        return [(heading, lambda: screen.app.push_screen(form(heading)))]

    stem = re.sub(r"[^\w.-]", "_", f"{recording.name}-{recording.time[:19]}")
    beside = str(screen.campaign.path.with_name(f"{stem}.nmea"))
    file = Field(_("File"), beside, parse_path, complete=complete_path)
    reason = Field(_("Reason"))
    options = ask(_("Save the raw stream"), lambda title: Form.single(title, file, save))
    options += ask(_("Withdraw"), lambda title: Form.single(title, reason, withdraw))
    height = as_typed(round(recording.antenna_m, 4))
    antenna = Field(_("Vertical antenna height (m)"), height, number_between(0, 10))
    fields = [name := Field(_("Mark"), recording.name), antenna, reason]
    options += ask(
        _("Correct the name or the antenna height"), lambda title: Form(title, fields, amend)
    )
    screen.app.push_screen(Choice(_label(recording), options))


def _write_new(path: Path, data: bytes) -> None:
    with writing(path) as scratch:
        if path.exists():
            raise FieldkitError(
                _("There is already a file of that name"),
                file=path,
                remedy=_("Choose another name."),
            )
        scratch.write_bytes(data)
