"""Two themes of full contrast, and the styles that carry meaning in both."""

from textual.theme import Theme

GOOD = "bold $success"
BAD = "bold $error"
WARN = "bold $warning"
STRONG = "bold"
INVERSE = "bold $background on $foreground"


def _theme(name: str, ink: str, paper: str, good: str, bad: str, warn: str, line: str) -> Theme:
    return Theme(
        name=name,
        primary=line,
        foreground=ink,
        background=paper,
        surface=paper,
        panel=paper,
        success=good,
        error=bad,
        warning=warn,
        dark=paper == "#000000",
    )


NIGHT = _theme("night", "#ffffff", "#000000", "#5fff5f", "#ff8787", "#ffd700", "#5fd7ff")
SUN = _theme("sun", "#000000", "#ffffff", "#005f00", "#af0000", "#5f3a00", "#000087")
