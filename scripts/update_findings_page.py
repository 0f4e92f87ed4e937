"""Write the manual's list of findings: ``python -m scripts.update_findings_page``."""

from pathlib import Path

from fieldkit.core.kinds import campaign, files, gnss, gravity, heights, leveling, planning, tables
from fieldkit.core.kinds.kind import SEVERITIES

PAGE = Path(__file__).resolve().parent.parent / "docs" / "findings.md"
SUBJECTS = {
    "Level books, networks and traverses": leveling,
    "GNSS": gnss,
    "Height models and official heights": heights,
    "Reading and exporting files": files,
    "Tables and spreadsheets": tables,
    "Campaigns, imports and sync": campaign,
    "Plans": planning,
    "Gravity and physical heights": gravity,
}
_INTRODUCTION = """\
<!-- Written by `python -m scripts.update_findings_page` from fieldkit/core/kinds. -->

# Findings

A finding is something in a result that a surveyor should know or act on. Its message names the
marks, sections or rows concerned. With `--json` it also has a `kind` and a `severity`, which are
the same in every language. Any finding makes `--strict` exit with 1.

| Severity | What it says |
|---|---|
| `blocker` | A height is wrong or missing. Mend it before you deliver. |
| `warning` | A height may be wrong or missing. Check it. |
| `note` | Something limits a result that is otherwise sound. |

Each kind is listed once, under its main subject. A few, such as `no_control` and `unchecked`,
also arise in others.
"""


def page():
    lines = [_INTRODUCTION]
    for title, subject in SUBJECTS.items():
        kinds = sorted(subject.KINDS.items(), key=lambda k: (SEVERITIES.index(k[1].severity), k[0]))
        rows = [f"| `{name}` | {k.severity} | {k.meaning} | {k.remedy} |" for name, k in kinds]
        if rows:
            lines += [
                f"## {title}\n",
                "| Kind | Severity | Meaning | Remedy |",
                "|---|---|---|---|",
            ]
            lines += [*rows, ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
