"""Which benchmarks are held, and which are only checks."""

from collections.abc import Container, Sequence

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control
from fieldkit.core.results import listed
from fieldkit.core.survey import Survey
from fieldkit.core.text import natural_order
from fieldkit.network.items import Hold


def check_names(survey: Survey, hold: Sequence[str], leveled: Container[str]) -> frozenset[str]:
    """The benchmarks whose published heights give no height, not even their own.

    ``hold`` chooses among the benchmarks that are ``leveled``, whatever the campaign says of them.
    """
    benchmarks = {c.name for c in survey.of(Control) if not c.datum_only}
    checks = {one.name for one in survey.of(Hold) if not one.held} & benchmarks
    if not hold:
        return frozenset(checks)
    reached = {name for name in benchmarks if name in leveled}
    for name in hold:
        if name not in reached:
            names = listed(sorted(reached, key=natural_order), 30)
            raise FieldkitError(
                _("The sections reach no benchmark of this name"),
                value=name,
                remedy=_("Use one of: {names}.").format(names=names)
                if names
                else _("Add sections and control, or leave out --hold."),
            )
    return frozenset((checks | reached) - set(hold))
