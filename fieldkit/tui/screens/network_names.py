"""Split a name that the leveling shows to be two marks, with all the sections of one at once."""

from functools import partial

from fieldkit.campaign.names import names_in_use
from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.widgets.dialogs import Options
from fieldkit.tui.widgets.form import Field, Form, complete_name
from fieldkit.workflows import marks
from fieldkit.workflows.analysis import Analysis


def splits(screen: BaseScreen, analysis: Analysis, name: str) -> Options:
    """One option for each side, since only the crew knows which mark keeps the name."""
    from fieldkit.workflows.network.explanations import shared_sides  # Loads scipy.

    def ask(label: str, ids: tuple[str, ...]) -> None:
        def submit(new: str) -> None:
            uses = marks.uses(screen.campaign, name)
            chosen = [u for u in uses if isinstance(u.subject, Section) and u.subject.id in ids]
            screen.report(marks.split(screen.campaign, name, new, chosen))

        names = complete_name(names_in_use(screen.campaign.snapshot()) - {name})
        field = Field(_("The mark that it really is"), complete=names)
        screen.app.push_screen(
            Form.single(_("Split {name}").format(name=name), field, submit, label)
        )

    text = _("In {section}, {name} is another mark")
    return [
        (label, partial(ask, label, ids))
        for sections, ids in shared_sides(analysis.leveling, name)
        for label in [text.format(section=sections, name=name)]
    ]
