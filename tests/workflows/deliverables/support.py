"""Sources shared by the tests of the report and the exports. The small ones are synthetic."""

from html.parser import HTMLParser

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Mark
from fieldkit.leveling.items import Arrival, Intermediate, Line, Override, Reading, SightLength
from tests.support import DOLORES, rows

TOWN = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics", "gnss")]
PUBLISHED = {row["name"]: row for row in rows(DOLORES / "expected" / "heights.csv")}
POSITIONS = {row["name"]: row for row in rows(DOLORES / "gnss.csv")}

HOSTILE = (
    *(
        "=1+1",
        "<b>",
        "[red]",
        "007",
        "1.22.028",
        "-5",
        "@A1",
        "+x",
        "'=q",
        '"a",b;c',
        "Ñandú & ]]>",
    ),
    *(
        "</style><script>x</script>",
        "{{7*7}}",
        "<r><t>x</t></r>",
        "%%d^J",
        "#3",
        "http://a.invalid",
    ),
)


def walk(line, start, end, rise_um, **about):
    """One line of two setups."""
    yield Line(line, start, **about)
    for setup, setup_rise_um in ((1, 250_000), (2, rise_um - 250_000)):
        for series, back_um in ((1, 1_500_000), (2, 1_450_000)):
            yield Reading(line, setup, series, "back", back_um)
            yield Reading(
                line, setup, series, "fore", back_um - setup_rise_um + 1000 * (series - 1)
            )
        yield SightLength(line, setup, "back", 40_125)
        yield SightLength(line, setup, "fore", 41_500)
    if end:
        yield Arrival(line, 2, end)


def hostile_campaign(folder):
    """A ring through marks whose names mean something to other programs, with a correction."""
    path = folder / "odd.fieldkit"
    with Campaign.create(path) as campaign:
        for at, name in enumerate(HOSTILE):
            last = at == len(HOSTILE) - 1
            rise_um = 3000 - 50_000 * at if last else 50_000
            end = HOSTILE[0 if last else at + 1]
            campaign.add(
                Mark(name, f"<i>{name}</i>", -33.52 - 0.002 * (at % 4), -58.22 + 0.002 * (at // 4)),
                *walk(f"line{at}", name, end, rise_um, crew="=crew", instrument="<u>"),
            )
        campaign.add(Control("=1+1", 10.0), Intermediate("line0", 1, "=kerb", 1_200_000))
        slip = Reading("line1", 1, 1, "back", 1_500_000)
        campaign.restate([slip], Reading("line1", 1, 1, "back", 1_505_000), "=misread <s>")
        campaign.add(Override("line1", 1, "@wind"))
    return path


class Document(HTMLParser):
    """A page as the standard library's parser sees it."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.rows, self.texts, self._open = set(), [], [], {}, []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(text for tag in ("p", "li", "td", "dd") for text in self.of(tag))

    def of(self, tag):
        return self.texts.get(tag, [])

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes
        if tag == "tr":
            self.rows.append([])
        if tag != "meta":
            self._open.append(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        if self._open and data.strip():
            self.texts.setdefault(self._open[-1], []).append(data.strip())
            if self._open[-1] == "td":
                self.rows[-1].append(data)
