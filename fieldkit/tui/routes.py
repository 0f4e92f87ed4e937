"""The app's screens. Each module is loaded when its screen is first shown."""

from typing import NamedTuple

from fieldkit.core.i18n import N_


class Route(NamedTuple):
    module: str
    screen: str
    label: str
    key: str = ""
    """Screens without a key are reached through the More menu."""


ROUTES = {
    route.module: route
    for route in (
        Route("book", "BookScreen", N_("Book"), "f2"),
        Route("gnss", "GnssScreen", N_("GNSS"), "f3"),
        Route("network", "NetworkScreen", N_("Network"), "f4"),
        Route("model", "ModelScreen", N_("Model"), "f5"),
        Route("sync", "SyncScreen", N_("Sync"), "f6"),
        Route("marks", "MarksScreen", N_("Marks and control")),
        Route("settings", "SettingsScreen", N_("Settings")),
        Route("imports", "ImportsScreen", N_("Import files")),
        Route("deliver", "DeliverScreen", N_("Report and export")),
        Route("peg_test", "PegTestScreen", N_("Two-peg test")),
        Route("trigonometric", "TrigonometricScreen", N_("Trigonometric leveling")),
        Route("rinex", "RinexScreen", N_("RINEX processing")),
        Route("findings", "FindingsScreen", N_("Findings")),
        Route("plan", "PlanScreen", N_("Plan, and what is left")),
    )
}
