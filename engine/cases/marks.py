"""The marks that plots against temperature share."""

from thermoterm.engine.report import Mark
from thermoterm.engine.thermo.material import Material


def transition_mark(material: Material, T: float) -> Mark:
    """Name both forms, so that the text reads rightly on either side of its line."""
    colder, hotter = material.substance_at(T), material.substance_at(T, above=True)
    return Mark(T, f"transition in {hotter.name}" if colder is hotter else f"{colder.name} → {hotter.name}")
