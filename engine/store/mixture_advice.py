"""What to type in place of a mixture or a material that has no single formula."""

from thermoterm.engine.chemistry.common_names import name_key

_ANALYSIS = 'give its analysis to `fuel` or --reactant: "C=…% H=…% O=…% S=…% ash=…% moisture=…% HHV=…MJ/kg"'
_OIL = 'give its analysis to `fuel` or --reactant, "C=…% H=…% S=…% HHV=…MJ/kg"'
_ADVICE = {
    "natural gas; LNG; CNG": 'use CH4, or give its composition, as in "CH4=95% C2H6=3% N2=2%"',
    "LPG; autogas; bottled gas": 'use propane, or give its composition, as in "propane=60% n-butane=40%"',
    "biogas; landfill gas; digester gas": 'give its composition, as in "CH4=60% CO2=40%"',
    "syngas; synthesis gas; water gas; producer gas; town gas; coal gas; coke oven gas; blast furnace gas": (
        'give its composition, as in "CO=40% H2=50% CO2=10%"'
    ),
    "flue gas; exhaust gas": 'give its composition, as in "N2=72% H2O(g)=17% CO2=9% O2=2%"',
    "petrol; gasoline; naphtha; avgas": f"let isooctane stand in, or {_OIL}",
    "diesel; diesel fuel; diesel oil; gas oil; heating oil": f"let kerosene stand in, or {_OIL}",
    "fuel oil; heavy fuel oil; crude oil; bunker oil": _OIL,
    "coke; petcoke; charcoal; anthracite": f"let graphite stand in, or {_ANALYSIS}",
    "coal; lignite; peat; wood; biomass; straw; bagasse; sawdust": _ANALYSIS,
    "steel; stainless steel; mild steel; carbon steel; cast iron; pig iron; brass; bronze; solder": (
        'give its elements by mass, as in "Fe=74wt% Cr=18wt% Ni=8wt%"'
    ),
    "slag; glass; clay; cement; clinker; fly ash; bauxite; iron ore": (
        'give its oxides or minerals by mass, as in "CaO=45wt% SiO2=40wt% Al2O3=15wt%"'
    ),
}


def mixture_advice(name: str) -> str:
    """Return how to give this mixture, or "" if the name is not known as one.

    >>> mixture_advice("Biogas")
    'give its composition, as in "CH4=60% CO2=40%"'
    """
    key = name_key(name)
    return next((advice for names, advice in _ADVICE.items() if key in map(name_key, names.split("; "))), "")
