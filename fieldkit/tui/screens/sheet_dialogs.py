"""What goes on a mark's sheet: its monument, inspections and photos."""

from datetime import date
from functools import partial
from pathlib import Path

from fieldkit.campaign.describe import worded
from fieldkit.campaign.laptop import this_laptop
from fieldkit.core.i18n import _
from fieldkit.core.monuments import LABELS, Inspection, Monument, Photo, monuments
from fieldkit.core.results import Progress, Result
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.widgets.dialogs import Choice, Notice, Options
from fieldkit.tui.widgets.form import Field, Form, Values, complete_path, parse_path
from fieldkit.workflows import edits, marks


def sheet_dialog(screen: BaseScreen, name: str) -> Choice:
    show, snapshot = screen.app.push_screen, screen.campaign.snapshot()
    options: Options = [
        (_("Monument, location and access"), lambda: show(_monument_form(screen, name))),
        (_("Record an inspection"), lambda: show(_inspection_form(screen, name))),
        (_("Attach photos of this mark"), lambda: show(_photos_form(screen, name))),
        (_("Attach a folder of photos to all marks"), lambda: show(_photos_form(screen, None))),
    ]
    held: list[Inspection | Photo] = [*snapshot.of(Inspection), *snapshot.of(Photo)]
    for item in (item for item in held if item.name == name):
        label = _("Withdraw: {entry}").format(entry=", ".join(worded(item)))
        options.append((label, partial(edits.withdraw, screen.campaign, [item])))
    return Choice(_("The sheet of {name}").format(name=name), options)


def _monument_form(screen: BaseScreen, name: str) -> Form:
    now = monuments(screen.campaign.survey().of(Monument)).get(name, Monument(name))

    def store(typed: Values) -> None:
        stated = Monument(name, **{key: typed[field] or "" for key, field in fields.items()})
        marks.describe_monument(screen.campaign, stated)

    fields = {key: Field(_(text), getattr(now, key), optional=True) for key, text in LABELS.items()}
    return Form(_("The sheet of {name}").format(name=name), list(fields.values()), store)


def _inspection_form(screen: BaseScreen, name: str) -> Form:
    def store(typed: Values) -> None:
        edits.enter(screen.campaign, Inspection(name, typed[day], typed[by], typed[state]))

    fields = [
        day := Field(_("Date"), date.today().isoformat()),
        by := Field(_("By whom"), this_laptop().author),
        state := Field(_("Condition"), _("good")),
    ]
    return Form(_("Inspection of {name}").format(name=name), fields, store)


def _photos_form(screen: BaseScreen, name: str | None) -> Form:
    def start(path: Path) -> None:
        def job(progress: Progress) -> Result:
            from fieldkit.workflows.photos import attach

            return attach(screen.campaign, [path], name, progress)

        screen.work(job, done, "photos")

    def done(result: Result) -> None:
        screen.bring_up_to_date()
        screen.app.push_screen(Notice(_("Photos"), result.view(), result.findings))

    field = Field(_("Photo or folder"), parse=parse_path, complete=complete_path)
    return Form.single(_("Photos"), field, start)
