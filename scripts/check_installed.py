"""Check an installed fieldkit, run from outside the checkout: its data, modules and Spanish.

Sockets are refused throughout, since a field laptop has no network.
"""

import contextlib
import importlib
import importlib.util
import io
import json
import os
import pkgutil
import sys
import tempfile
from pathlib import Path

import fieldkit
from fieldkit.cli.main import run


def refuse_network(event, _arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit(f"fieldkit tried to use the network: {event}")


def output(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        code = run([str(argument) for argument in arguments])
    assert code == 0, arguments
    return stream.getvalue()


def main():
    sys.addaudithook(refuse_network)
    package = Path(fieldkit.__file__).parent
    assert "site-packages" in package.parts, f"{package} is not an installed copy"
    for module in pkgutil.walk_packages([str(package)], "fieldkit."):
        importlib.import_module(module.name)
    assert importlib.util.find_spec("babel") is None
    assert (package / "tui" / "fieldkit.tcss").is_file()
    dolores = package / "shipped" / "samples" / "dolores"
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(FIELDKIT_HOME=folder, FIELDKIT_CACHE=folder)
        assert "La red de nivelación" in output("demo", "--lang", "es")
        heights = output("height", dolores / "gnss.csv", "--model", "dolores", "--json")
        assert all(point["official"] for point in json.loads(heights)["points"])
        tables = [dolores / f"{name}.csv" for name in ("sections", "control", "gnss")]
        output("report", *tables, "-o", Path(folder) / "report.html")
    print(f"fieldkit {fieldkit.__version__} works as installed")


if __name__ == "__main__":
    main()
