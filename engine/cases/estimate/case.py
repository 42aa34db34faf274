"""`estimate`: values for missing data, with the method's error on the bundled data."""

from dataclasses import dataclass, replace

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.chemistry.notation import try_formula
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Report
from thermoterm.engine.units.quantities import MOLAR_ENTHALPY
from thermoterm.engine.units.ranges import parse_molar


@dataclass(frozen=True, kw_only=True)
class EstimateCase(StoreCase):
    command = "estimate"
    example = "CaTiO3"

    name: str = option(
        "",
        "a solid's formula, a member of a homologous series, or a fluid",
        example="CaTiO3",
        positional=True,
        holds="substance",
    )
    using: tuple[str, ...] = option(
        (),
        "a solid's constituents, or members of the series; found for you by default",
        example="CaO TiO2",
        main=True,
        several=True,
        holds="substance",
    )
    method: str = option("auto", "what to estimate it as", choices=("auto", "solid", "series", "fluid"))
    T: str = option(
        "", "temperatures; by default, the estimate's range", example="300:1000:100", quantity="temperature"
    )
    dfH: str = option(
        "",
        "a solid's formation enthalpy at 298.15 K; kJ/mol unless it has a unit",
        label="dfH",
        quantity="molar enthalpy",
    )
    Tc: str = option("", "a fluid's critical temperature", example="562K", quantity="temperature")
    Pc: str = option("", "a fluid's critical pressure", example="4.9MPa", quantity="pressure")
    Tb: str = option("", "a fluid's boiling point at 1 atm", example="80C", quantity="temperature")
    omega: str = option("", "a fluid's acentric factor, in place of its boiling point")
    save: bool = option(False, "add the estimate to your store, marked as an estimate")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.estimate.report import estimate_report
        from thermoterm.engine.estimates.request import Request, estimate
        from thermoterm.engine.fluids.parsing import parse_constant

        store = self.store()
        typed = {"Tc": self.Tc, "Pc": self.Pc, "Tb": self.Tb, "omega": self.omega}
        request = Request(
            self.name.strip(),
            self.method or "auto",
            store.split_names(self.using),
            self._formation_enthalpy(),
            {key: parse_constant(key, text) for key, text in typed.items() if text.strip()},
        )
        result = estimate(request, store)
        report = estimate_report(result, self.T, self.extrapolate, store)
        if not self.save:
            return report
        from thermoterm.engine.cases.estimate.saving import save_estimate
        from thermoterm.engine.cases.store.report import store_report

        saved = store_report(save_estimate(result))
        notes = [*report.notes, f"{saved.title}.", *saved.notes]
        return replace(report, notes=notes, warnings=[*report.warnings, *saved.warnings])

    def _formation_enthalpy(self) -> float | None:
        if not self.dfH.strip():
            return None
        formula = try_formula(self.name.strip())
        molar_mass = formula.molar_mass if formula and formula.is_real else None  # for a value per kilogram
        return parse_molar(self.dfH, MOLAR_ENTHALPY, molar_mass)
