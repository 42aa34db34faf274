"""`balance`: the coefficients of an equation, from its formulas or names."""

from dataclasses import dataclass

from thermoterm.engine.cases.base import Case, option
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Column, Report, Table


@dataclass(frozen=True, kw_only=True)
class BalanceCase(Case):
    command = "balance"
    example = '"MnO4^- + Fe^2+ + H^+ = Mn^2+ + Fe^3+ + H2O"'

    equation: str = option("", "formulas or names, joined by + and =", positional=True, required=True)

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.chemistry.equation import parse_equation
        from thermoterm.engine.store.reactions import balance

        result = balance(self.equation)
        if result.independent:
            reactions = Table([Column("reaction", result.independent)])
            return Report(
                f"{len(result.independent)} independent reactions",
                lambda: {"independent": result.independent},
                tables={"reactions": lambda: reactions},
            )
        assert result.equation and result.coefficients
        terms = parse_equation(self.equation)
        table = Table(
            [
                Column("species", [term.name for term in terms]),
                Column("side", ["product" if term.side > 0 else "reactant" for term in terms]),
                Column("coefficient", result.coefficients, digits="d"),
            ]
        )
        return Report(
            result.equation,
            lambda: {"equation": result.equation, "coefficients": result.coefficients},
            tables={"coefficients": lambda: table},
        )
