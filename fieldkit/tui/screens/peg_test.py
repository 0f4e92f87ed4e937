"""Two-peg tests: enter one, see the result, keep the record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from textual.app import ComposeResult

from fieldkit.campaign.laptop import this_laptop
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.text import fixed
from fieldkit.leveling.items import PegTest
from fieldkit.leveling.keypad import sure_reading
from fieldkit.leveling.peg_test import collimation
from fieldkit.leveling.tolerance import limits_of
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import BAD, GOOD
from fieldkit.tui.widgets.form import Field, Form, Values, as_typed, number_between
from fieldkit.tui.widgets.lists import Pager
from fieldkit.workflows import edits
from fieldkit.workflows.leveling.book import peg_table
from fieldkit.workflows.leveling.notebook import now

_LEAST_DIFFERENCE_MM = 10_000


class PegTestScreen(BaseScreen):
    HEADING = N_("Two-peg test")
    HELP = N_(
        "Set two pegs, A and B, 30 to 60 m apart. Read both from midway, then both from a few "
        "metres beside A. The result is the tilt of the line of sight, and what B would read "
        "from there with no tilt."
    )

    def __init__(self) -> None:
        super().__init__()
        self._pager = Pager()

    def body(self) -> ComposeResult:
        yield self._pager

    def reload(self) -> None:
        tests, settings = self.campaign.survey().of(PegTest), self.campaign.survey().settings
        self._pager.show([_(self.HELP), *([peg_table(tests[::-1], settings)] if tests else [])])

    def actions(self) -> Sequence[Action]:
        return [Action("1", _("New test"), self._new_test)]

    def take_key(self, key: Key) -> bool:
        return self._pager.take_key(key)

    def _new_test(self) -> None:
        staff_m = self.campaign.survey().settings.staff_length_m
        reading, metres = partial(sure_reading, staff_length_m=staff_m), number_between(0, 300)

        def length(text: str) -> int:
            return round(metres(text) * 1000)

        fields = [
            middle_a := Field(_("From midway, A"), parse=reading),
            middle_b := Field(_("From midway, B"), parse=reading),
            near_a := Field(_("From beside A, A"), parse=reading),
            far_b := Field(_("From beside A, B"), parse=reading),
            to_a := Field(_("From there to A (m)"), parse=length),
            to_b := Field(_("From there to B (m)"), parse=length),
        ]

        def submit(values: Values) -> None:
            test = PegTest(
                middle_a_um=values[middle_a],
                middle_b_um=values[middle_b],
                near_a_um=values[near_a],
                far_b_um=values[far_b],
                near_mm=values[to_a],
                far_mm=values[to_b],
            )
            self._store(test)

        self.app.push_screen(Form(_(self.HEADING), fields, submit))

    def _store(self, test: PegTest) -> None:
        laptop, limit = this_laptop(), limits_of(self.campaign.survey().settings).peg_limit_arcsec
        test = replace(test, instrument=laptop.instrument, time=now(), crew=laptop.author)
        if test.far_mm - test.near_mm < _LEAST_DIFFERENCE_MM:
            raise FieldkitError(_("B must be at least 10 m farther than A"))
        edits.enter(self.campaign, test)
        result = collimation(test)
        if ok := result.is_within(limit):
            text = _('✓ OK: the line of sight tilts {tilt}" (limit {limit}").')
        else:
            text = _('✗ Adjust the level: the line of sight tilts {tilt}" (limit {limit}").')
            self.app.bell()
        words = text.format(tilt=fixed(result.arcsec, 0, sign=True), limit=as_typed(limit))
        self.say(words, GOOD if ok else BAD)
