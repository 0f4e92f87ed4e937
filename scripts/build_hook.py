"""Compile the translations into the wheel, so that an installed fieldkit needs no Babel."""

import tempfile
from pathlib import Path

from babel.messages import mofile, pofile
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileCatalogues(BuildHookInterface):
    def initialize(self, version, build_data):
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":  # A checkout's catalogue changes, and is compiled on use.
            build_data["dependencies"].append("babel>=2.14")
            return
        for source in Path(self.root, "fieldkit", "locale").glob("*.po"):
            compiled = Path(self._scratch.name, f"{source.stem}.mo")
            with source.open("rb") as text, compiled.open("wb") as binary:
                mofile.write_mo(binary, pofile.read_po(text))
            build_data["force_include"][str(compiled)] = f"fieldkit/locale/{compiled.name}"

    def finalize(self, version, build_data, artifact_path):
        self._scratch.cleanup()
