"""Letters and digits that can be read at arm's length in the sun."""

from fieldkit.core.text import folded

# Each glyph is five rows; a row's hexadecimal digit holds its pixels, the highest bit on the left.
_GLYPHS = {
    **dict(zip("0123456789", (
        "75557", "26227", "71747", "71717", "55711", "74717", "74757", "71111", "75757", "75717",
    ), strict=True)),
    **dict(zip("abcdefghijklmnopqrstuvwxyz", (
        "25755", "65656", "74447", "65556", "74647", "74644", "74557", "55755", "72227",
        "11157", "55655", "44447", "57755", "75555", "75557", "75744", "75571", "65655",
        "34216", "72222", "55557", "55552", "55775", "55255", "55222", "71247",
    ), strict=True)),
    "-": "00700", "–": "00700", "+": "02720", "?": "71202", " ": "00000",
}  # fmt: skip
_DRAWN = {
    ".": (" ", " ", " ", " ", "#"),
    ",": (" ", " ", " ", "#", "#"),
    "!": ("#", "#", "#", " ", "#"),
    "✓": ("      #", "     # ", "#   #  ", " # #   ", "  #    "),
    "✗": ("#   #", " # # ", "  #  ", " # # ", "#   #"),
    "↑": ("  #  ", " ### ", "# # #", "  #  ", "  #  "),
    "↗": (" ####", "   ##", "  # #", " #  #", "#    "),
    "→": ("  #  ", "   # ", "#####", "   # ", "  #  "),
    "↘": ("#    ", " #  #", "  # #", "   ##", " ####"),
    "↓": ("  #  ", "  #  ", "# # #", " ### ", "  #  "),
    "↙": ("    #", "#  # ", "# #  ", "##   ", "#### "),
    "←": ("  #  ", " #   ", "#####", " #   ", "  #  "),
    "↖": ("#### ", "##   ", "# #  ", "#  # ", "    #"),
    "▲": ("     ", "  #  ", " ### ", "#####", "     "),
    "▼": ("     ", "#####", " ### ", "  #  ", "     "),
    "n": ("#  #", "## #", "# ##", "#  #", "#  #"),
    "m": ("#   #", "## ##", "# # #", "#   #", "#   #"),
}


def big_text(text: str, *, large: bool = False) -> list[str]:
    """Three rows of half blocks, 4 cells a character; ``large`` is five rows, 8 cells each."""
    pixels = [" ".join(rows) for rows in zip(*map(_glyph, folded(text)), strict=True)]
    if large:
        return [row.replace(" ", "  ").replace("#", "██") for row in pixels]
    pixels.append(" " * len(pixels[0]) if pixels else "")
    halves = {"##": "█", "# ": "▀", " #": "▄", "  ": " "}
    return [
        "".join(halves[above + below] for above, below in zip(upper, lower, strict=True))
        for upper, lower in zip(pixels[::2], pixels[1::2], strict=False)
    ]


def _glyph(character: str) -> tuple[str, ...]:
    if character in _DRAWN:
        return _DRAWN[character]
    rows = _GLYPHS.get(character, _GLYPHS["?"])
    return tuple(f"{int(row, 16):03b}".replace("1", "#").replace("0", " ") for row in rows)
