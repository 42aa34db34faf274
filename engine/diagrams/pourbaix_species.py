"""Which species compete in an Eh-pH diagram."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.inorganic_names import has_metal
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.in_water import as_solute
from thermoterm.engine.store.solutes import is_organic, solids_beside_solutes, solutes
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.ambient import ambient_spans
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.wording import listed

OF_WATER = frozenset({"H", "O", ELECTRON})
_METHANE = Formula({"C": 1, "H": 4})  # carbon's most reduced form, which every diagram of carbon shows


@dataclass(frozen=True)
class SpeciesChoice:
    """`only` and `omit` hold the records that the user named, and `store` is from `beside_solutes`."""

    store: Store
    only: list[Substance]
    omit: list[Substance]

    @classmethod
    def named(cls, store: Store, only: Iterable[str], omit: Iterable[str]) -> "SpeciesChoice":
        """An ion needs no tag here, and gases take no part."""

        def records(names: Iterable[str]) -> list[Substance]:
            found = []
            for name in store.split_names(filter(str.strip, names)):
                selected = [record for record in store.select([as_solute(name)]) if not record.is_gas]
                if not selected:
                    raise InputError(f"{name} is only a gas, and this diagram has solutes and solids.")
                found += selected
            return found

        return cls(store, records(only), records(omit))

    def of(self, element: str, ligands: Collection[str] = ()) -> list[Substance]:
        """Return the element's species with water and the ligands, whatever their range of temperature."""
        elements = {element, *ligands, *OF_WATER}

        def is_its_own(record: Substance) -> bool:
            return element in record.formula and elements.issuperset(record.formula)

        if named := list(filter(is_its_own, self.only)):
            if unusable := [one.name for one in named if one.relative_enthalpy]:
                raise InputError(f"There is no formation enthalpy for {listed(unusable)}.")
            offered = named
        else:
            dissolved = solutes(self.store, elements, organic=True)
            offered = [one for one in dissolved if not is_organic(one) or one.formula == _METHANE]
            offered += solids_beside_solutes(self.store, elements - {ELECTRON})
        omitted = {(record.name, record.source) for record in self.omit}
        return [one for one in offered if is_its_own(one) and (one.name, one.source) not in omitted]

    def unusual(self, records: Iterable[Substance]) -> list[Substance]:
        """Return the solids that take part only if asked for: hydrides, and those with no measured G."""
        return [one for one in records if one not in self.only and (_is_hydride(one) or _is_guessed(one))]


def _is_hydride(record: Substance) -> bool:
    """A hydride would hide the field of its metal, though only far below the line of H2."""
    return (
        not record.is_solute
        and len(record.formula) == 2
        and "H" in record.formula
        and has_metal(record.formula)
    )


def _is_guessed(record: Substance) -> bool:
    is_compound = len(record.formula) > 1
    return is_compound and bool(record.is_estimated_at(T_REF)) and "dfG298" not in record.extra


def with_data_at(T: float, records: list[Substance]) -> list[Substance]:
    """Keep the records that have data at T, or start near room temperature and can be carried down to it."""

    def has_data(record: Substance) -> bool:
        siblings = [span for one in records if one.formula == record.formula for span in one.spans]
        return any(
            low <= T <= high for low, high in ambient_spans(record, () if record.is_solute else siblings)
        )

    return list(filter(has_data, records))


def ending_below(T: float, records: list[Substance]) -> list[Substance]:
    """Return the records whose data end below T, with no other form of the same formula to take over."""
    continued = {(one.formula, one.is_solute) for one in with_data_at(T, records)}
    return [
        r for r in records if r.spans and r.spans[-1][1] < T and (r.formula, r.is_solute) not in continued
    ]
