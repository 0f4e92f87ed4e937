"""A crew with its own laptop and its own copy of a campaign. All figures are synthetic."""

from datetime import datetime, timedelta

from fieldkit.campaign import campaign as campaign_module
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import remember
from fieldkit.campaign.snapshot import read_snapshot

DAY = (("A", "B", 1.234), ("B", "C", 2.05), ("C", "D", 0.7), ("D", "E", -0.31))
FIXED = (DAY[0], ("B", "C", 2.056), *DAY[2:])


def table(rows, length_m=1000, **columns):
    more = ["".join(f",{text}" for text in texts) for texts in (columns, columns.values())]
    lines = (f"{start},{end},{dh},{length_m}{more[1]}\n" for start, end, dh in rows)
    return f"from,to,dh_m,length_m{more[0]}\n" + "".join(lines)


def wrong_clock(monkeypatch, chance):
    class WrongClock(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(days=chance.randint(-9000, 9000))

    monkeypatch.setattr(campaign_module, "datetime", WrongClock)


class Crew:
    def __init__(self, name, folder, cli, monkeypatch):
        self.name, self.folder, self._cli, self._monkeypatch = name, folder / name, cli, monkeypatch
        self.folder.mkdir()
        self.path = self.folder / "job.fieldkit"
        self.sit()
        remember(crew=name)

    def sit(self):
        self._monkeypatch.setenv("FIELDKIT_HOME", str(self.folder / "home"))

    def attempt(self, command, *arguments):
        self.sit()
        return self._cli(command, self.path, *arguments)

    def run(self, command, *arguments):
        return self.attempt(command, *arguments, "--json").json

    def file(self, name, content):
        (path := self.folder / name).write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return path

    def take(self, name, content, *flags):
        """Import a file, and return how many records it added and repeated."""
        (counts,) = self.run("import", self.file(name, content), *flags)["files"]
        return counts["added"], counts["repeated"]

    def open(self):
        self.sit()
        return Campaign.open(self.path)

    def of(self, kind):
        return read_snapshot(self.path).of(kind)

    def legs(self):
        return sorted((s["from"], s["to"], s["dh_m"]) for s in self.run("sections")["sections"])

    def kinds(self, command="adjust", *arguments):
        return kinds(self.run(command, *arguments))


def kinds(result):
    return sorted(f["kind"] for f in result["findings"] if f["severity"] != "note")
