"""The ways in which chemists write a solute that are not its record's."""

import re
from collections.abc import Callable

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.inorganic_names import has_metal
from thermoterm.engine.chemistry.notation import plain_text, split_tag, try_formula
from thermoterm.engine.store.entry import Entry

_CHARGE_FIRST = re.compile(r"(.*\S) ?\^?([2-6])([+-])")
_MOST_WATERS = 3


def with_charge_last(text: str) -> str:
    """Read the last digit as the charge: `Ca2+` is Ca+2, and `SO42-` is SO4-2. Return "" if there is none."""
    found = _CHARGE_FIRST.fullmatch(plain_text(text))
    return f"{found[1]}{found[3]}{found[2]}" if found else ""


def hydration_advice(name: str, find: Callable[[str], list[Entry]]) -> str:
    """Point from Al(OH)4-(aq) to AlO2-(aq), since the HKF data write a solute without its water."""
    text = split_tag(name)[0]
    formulas = filter(None, map(try_formula, (text, with_charge_last(text))))
    for formula in formulas:
        for waters in (*range(1, _MOST_WATERS + 1), -1):
            dry = Formula([*formula.items(), ("H", -2 * waters), ("O", -waters)])
            found = [e for e in find(str(dry)) if e.formula == str(dry) and e.phase == "aqueous"]
            if found and ("C" not in dry or str(dry) == "CO2"):  # ethanol is no hydrate of ethylene
                count = f"{waters} " if waters > 1 else ""
                return (
                    f"The data have it as {found[0].name} {'+' if waters > 0 else 'less'} {count}H2O, "
                    "which has the same Gibbs energy by convention."
                )
    salt = try_formula(text)
    if salt and not salt.charge and len(salt) > 1 and (has_metal(salt) or text.startswith(("H", "NH4"))):
        return "Write a dissolved salt or strong acid as its ions, as in Na+(aq) + Cl-(aq)."
    return ""
