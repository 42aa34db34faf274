"""Make the pictures of docs/tutorial.md and the README, by pressing the tutorial's keys in the app.

python scripts/make_screenshots.py [FOLDER]
"""

import asyncio
import os
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from terminal_picture import picture_of
from textual.pilot import Pilot

from thermoterm.tui.app.app import Thermoterm

_COLOURS = 32  # of a picture's palette, which keeps its file small


class Scene(NamedTuple):
    file: str
    keys: str  # the names of keys in <>; all else is typed
    size: tuple[int, int] = (80, 24)


_URANIUM = "3UO2=1 C=2 N2=1<tab>1500:2500:20<tab>1atm<enter>"
SCENES = (
    Scene("pictures/start.png", ""),
    Scene("pictures/species.png", "Fe2O3"),
    Scene("pictures/reaction.png", "2ZnO + C = Zn + CO<enter>"),
    Scene("pictures/picker.png", "<ctrl+p>adiabatic"),
    Scene("pictures/equilibrium.png", f"{_URANIUM}<right>"),
    Scene("pictures/roasting.png", "r<right><up>", (100, 32)),
    Scene("screenshot.png", f"{_URANIUM}<right><right>", (136, 34)),
)


async def _settle(app: Thermoterm, pilot: Pilot[None]) -> None:
    await pilot.pause()
    while app.pane.pending_run.pending or any(not worker.is_finished for worker in app.workers):
        await pilot.pause(0.02)
    await pilot.pause()


async def _take(scene: Scene, folder: Path) -> None:
    app = Thermoterm()
    async with app.run_test(size=scene.size) as pilot:
        for index, part in enumerate(scene.keys.replace(">", "<").split("<")):
            await pilot.press(*([part] if index % 2 else part))
            await _settle(app, pilot)
        (folder / scene.file).parent.mkdir(exist_ok=True)
        picture_of(app).quantize(_COLOURS, method=2, dither=0).save(folder / scene.file, optimize=True)


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(THERMOTERM_HOME=home, COLORTERM="truecolor")
        for scene in SCENES:
            Path(home, "inputs.toml").unlink(missing_ok=True)
            asyncio.run(_take(scene, folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "docs")
