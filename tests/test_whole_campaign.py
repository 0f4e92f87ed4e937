"""A synthetic campaign from an empty folder to the deliverables, in Spanish and by keys alone."""

import contextlib
import itertools
import os
import random
import re
import shutil
import sys
import threading

import pytest
from pyproj import Transformer

from fieldkit import geoid_height
from fieldkit.core.i18n import set_language
from tests.gnss.synthetic import gga
from tests.tui.driver import running

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")

# Nine marks in three rows, 180 m apart, with their true heights.
HEIGHTS = {
    **{"PF1": 21.48, "P2": 20.115, "P3": 18.902},
    **{"P4": 22.307, "P5": 20.764, "P6": 19.351},
    **{"P7": 23.018, "P8": 21.596, "PF2": 20.47},
}
PLACES = {
    name: (-33.53 - 0.00162 * (at // 3), -58.22 + 0.00194 * (at % 3))
    for at, name in enumerate(HEIGHTS)
}
NEW_PLACE, NEW_HEIGHT = (-33.5308, -58.2172), 19.873
ANTENNA = 1.8


def ellipsoidal(place, height):
    """Through EGM2008 and a datum that is offset and tilted."""
    return height + geoid_height(*place)[0] + 0.11 + 3 * (place[0] + 33.53)


def level(crew, marks, chance, *, slip_mm=0):
    """Two setups a section. A slip of the staff on the turning point passes every setup's check."""
    crew.type(f"{marks[0]}\n")
    for start, end in itertools.pairwise(marks):
        rise = round((HEIGHTS[end] - HEIGHTS[start]) * 1000) + slip_mm
        for part in (rise // 2, rise - rise // 2):
            back, lift = chance.randint(1400, 2400), chance.randint(20, 60)
            second = (back + lift, back + lift - part + chance.choice((0, 0, 1, -1)))
            crew.type("".join(f"{mm}\n" for mm in (back, back - part, *second)) + "*45*45\n")
            crew.wait_for("✓ BIEN")
        crew.type(f"+{end}\n")
    crew.type("/7")


def sync(crew, stick):
    crew.press("f6")
    crew.type(f"1{stick}\n")
    crew.wait_for("Ya puede retirar")


class Pole:
    """A receiver on a pseudo-terminal, sending RTK fixes twenty times faster than the clock."""

    def __enter__(self):
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.stand(PLACES["PF1"], HEIGHTS["PF1"])
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stop.set()
        self._thread.join()
        os.close(self._master)
        os.close(self._slave)

    def stand(self, place, height):
        self._at = (place, ellipsoidal(place, height) + ANTENNA)

    def _send(self):
        chance = random.Random(3)
        for second in itertools.count(43200):
            if self._stop.wait(0.05):
                return
            place, h = self._at
            with contextlib.suppress(BlockingIOError):
                os.write(self._master, gga(second, h + chance.gauss(0, 0.002), at=place))


def walk_to(crew, pole, place, height):
    pole.stand(place, height)
    crew.wait_for(f"{place[0]:.6f}".replace(".", ","))
    crew.wait_for(f"{place[1]:.6f}".replace(".", ",")[:-1])


def run_campaign(folder, laptop):
    """``laptop(name)`` starts the app in that crew's folder. Returns the new point's height."""
    chance, stick = random.Random(1), folder / "pendrive"
    for name in ("norte", "sur", "pendrive"):
        (folder / name).mkdir()

    with laptop("norte") as crew:
        crew.type("1Plaza\nNorte\nNA2\n")
        crew.type("1PF1\n21,48\n\n1PF2\n20,47\n\n")
    shutil.copy(folder / "norte" / "Plaza.fieldkit", folder / "sur")

    with laptop("sur") as crew:
        crew.type("\n")
        crew.press("f7", "2", "enter", *"Sur", "enter", "f2")
        level(crew, ["P4", "P7", "P8", "PF2", "P6"], chance)
        level(crew, ["P5", "P8"], chance, slip_mm=50)
        sync(crew, stick)

    with laptop("norte") as crew, Pole() as pole:
        crew.type("\n")
        level(crew, ["PF1", "P2", "P3", "P6", "P5", "P4", "PF1"], chance)
        level(crew, ["P2", "P5"], chance)
        sync(crew, stick)
        crew.wait_for("De Sur: líneas 2, lecturas de mira 40")

        crew.press("f4", "2")
        crew.wait_for("No cierran 2 de 4 circuitos")
        assert re.search(r"✗ El tramo P5–P8 tiene un error de (49|50|51) mm", crew.flowing), (
            crew.text
        )
        crew.press("6")
        crew.wait_for("Volver a nivelar")
        assert re.search(r"─ P5–P8 180 ", crew.flowing), crew.text
        crew.press("5")
        crew.wait_for("▶ P5–P8")
        crew.type("\nse movió la mira\n")
        crew.press("f2")
        level(crew, ["P5", "P8"], chance)
        crew.press("f4")
        crew.wait_for("✓ Todos los circuitos cierran")

        crew.press("f3", "5", "end", "up", "enter")
        crew.type(f"{pole.port}\n")
        crew.wait_for("NO OFICIAL")
        for name, place in PLACES.items():
            walk_to(crew, pole, place, HEIGHTS[name])
            crew.type(f"1{name}\n1,8\n5\n\n")
            crew.wait_for(f"{name} quedó guardado")

        crew.press("f5")
        crew.wait_for("Predice un punto omitido")
        crew.type("1")
        crew.wait_for("¿Usar este modelo?")
        crew.type("\n")
        crew.wait_for("Este es el modelo vigente")
        crew.press("f3")
        walk_to(crew, pole, NEW_PLACE, NEW_HEIGHT)
        crew.wait_for("✓ OFICIAL")
        official = re.search(r"✓ OFICIAL H = (\d+),(\d+)", crew.flowing)

        crew.press("f7", "4")
        for choice in "18":
            crew.type(choice)
            crew.wait_for("Cancelar")
            while "Cancelar" in crew.text:
                crew.type("\n")
            crew.wait_for("✓ Se escribió")
            crew.type("\n")
        sync(crew, stick)

    with laptop("sur") as crew:
        crew.type("\n")
        sync(crew, stick)
        crew.wait_for("modelos de alturas 1")
    return float(".".join(official.groups()))


def test_a_whole_campaign(tmp_path, monkeypatch, cli):
    @contextlib.contextmanager
    def laptop(name):
        monkeypatch.chdir(tmp_path / name)
        monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / name / "home"))
        set_language("es")
        with running() as crew:
            yield crew
        crew.app.campaign.close()

    monkeypatch.setattr("fieldkit.tui.screens.gnss_forms.serial_ports", list)
    assert run_campaign(tmp_path, laptop) == pytest.approx(NEW_HEIGHT, abs=0.01)

    adjusted = cli("adjust", tmp_path / "sur" / "Plaza.fieldkit", "--json").json
    heights = {point["name"]: point["height_m"] for point in adjusted["points"]}
    assert heights == pytest.approx(HEIGHTS, abs=0.001)
    report = (tmp_path / "norte" / "Plaza.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("se movió la mira", "Libreta", "Sur", "20,76"))
    grid = Transformer.from_pipeline(
        f"+proj=vgridshift +grids={tmp_path / 'norte' / 'Plaza.tif'} +multiplier=-1"
    )
    through_grid = grid.transform(*NEW_PLACE[::-1], ellipsoidal(NEW_PLACE, NEW_HEIGHT))[2]
    assert through_grid == pytest.approx(NEW_HEIGHT, abs=0.003)
