"""What a reader should know of an Eh-pH diagram, and what may make it wrong."""

from thermoterm.engine.chemistry.inorganic_names import has_metal
from thermoterm.engine.diagrams.pourbaix import Component, PourbaixDiagram
from thermoterm.engine.diagrams.pourbaix_species import OF_WATER
from thermoterm.engine.diagrams.records import GAS_FORMERS
from thermoterm.engine.doubts.records import Use, advising_once, record_warnings
from thermoterm.engine.store.in_water import foreign_solids_note, is_foreign_solid
from thermoterm.engine.thermo.ambient import ambient_notes
from thermoterm.engine.thermo.solute_notes import pressure_notes
from thermoterm.engine.thermo.substance import Substance


def pourbaix_notes(diagram: PourbaixDiagram) -> list[str]:
    T, stable, subject = diagram.solvent.T, diagram.stable, diagram.subject
    notes = pressure_notes(T)
    notes += ambient_notes(one.name for one in stable if one.spans[0][0] > T)
    if written_dry := [one.name for one in stable if _is_hydroxo_complex(one, subject.element)]:
        notes.append(f"Hydroxo complexes such as {written_dry[0]} are written without their water.")
    if foreign := [record.name for record in stable if is_foreign_solid(record)]:
        notes.append(foreign_solids_note(foreign))
    if len({field.substance for field in diagram.fields}) == 1:
        notes.append(f"{stable[0].name} is stable over the whole diagram.")
    return notes


def pourbaix_warnings(diagram: PourbaixDiagram) -> list[str]:
    T, subject = diagram.solvent.T, diagram.subject
    warnings = [warning for one in (subject, *diagram.ligands) for warning in _missing_solutes(one)]
    solids = [record for record in subject.species if not record.is_solute]
    if subject.element not in GAS_FORMERS and not any("O" in record.formula for record in solids):
        warnings.append(f"No oxide or hydroxide of {subject.element} takes part; any that exists is missing.")
    for ligand in diagram.ligands:
        if not any(ligand.element in record.formula for record in subject.species):
            warnings.append(f"No species with both {subject.element} and {ligand.element} takes part.")
        elif ligand.activity < subject.activity:
            warnings.append(
                f"There is less {ligand.element} than {subject.element}, but a ligand should be in excess."
            )
    return advising_once([*warnings, *record_warnings(Use(record, T, T) for record in diagram.stable)])


def _missing_solutes(component: Component) -> list[str]:
    if any(record.is_solute for record in component.species):
        return []
    return [f"No solute of {component.element} takes part, so the diagram cannot show where it dissolves."]


def _is_hydroxo_complex(record: Substance, element: str) -> bool:
    """Tell HFeO2-, which is Fe(OH)3-, from a true oxoanion such as MnO4-."""
    is_simple = record.is_solute and set(record.formula) <= {element, *OF_WATER} and "OH" not in record.name
    return (
        is_simple
        and record.formula.get("O", 0) == 2
        and record.formula.charge <= 0
        and has_metal(record.formula)
    )
