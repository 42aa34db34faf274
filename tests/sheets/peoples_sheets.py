"""Forty sheets as different people keep them, each with what it means.

They were written by a model before it had seen the readers. All data are NASA's, fitted or tabulated in the
form and units of each sheet.
"""

from typing import NamedTuple

from nasa_numbers import T0, R, cp, fit, grams, h, nasa7, s, shomate

CAL, BTU, LB, ATM, PSI = 4.184, 1055.05585262, 0.45359237, 101325.0, 6894.757293168


class Data(NamedTuple):
    """A sheet of data: it holds these NASA records, good at `T`, with the properties in `gives`."""

    file: str
    content: object  # text, bytes, or a function that fills a workbook
    records: tuple
    T: float = 900
    gives: str = "Cp H S"


class Points(NamedTuple):
    """A table of points: T in K, P in Pa and the feed in mol for each. `ratios`: the feed's size is free."""

    file: str
    content: object
    points: list
    arguments: tuple = ()
    ratios: bool = False


def table(rows, separator=",", comma=False):
    def cell(value):
        text = f"{value:.7g}" if isinstance(value, float) else str(value)
        if comma and isinstance(value, float):
            return text.replace(".", ",")
        return f'"{text}"' if separator in text else text

    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def book(rows, title="Sheet1", then=None):
    def fill(workbook):
        workbook.active.title = title
        for row in rows:
            workbook.active.append(list(row))
        if then:
            then(workbook)

    return fill


def bare(name):
    return name.rpartition("(")[0]


def times(values, *factors):
    return [value * factor for value, factor in zip(values, factors, strict=True)]


def over(values, divisor):
    return [value / divisor for value in values]


GASES = ("CO2(g)", "H2O(g)", "CH4(g)")
OXIDES = ("MgO(cr)", "CaO(cr)", "Al2O3(a)")
MINERALS = {"Periclase": "MgO(cr)", "Forsterite": "Mg2SiO4(cr)", "Spinel": "MgAl2O4(cr)"}
HUNDREDS = (T0, *map(float, range(400, 1300, 100)))


def students():
    rows = [
        ["Ideal-gas specific heats: cp = a + bT + cT^2 + dT^3 (T in K, cp in kJ/kmol·K)"],
        ["Substance", "Formula", "a", "b", "c", "d", "Temperature range, K"],
    ]
    for word, name in zip(("Carbon dioxide", "Water vapor", "Methane"), GASES, strict=True):
        rows.append([word, bare(name), *fit(name, range(4), 273, 1500), "273-1500"])
    yield Data("cubic.csv", table(rows), GASES, gives="Cp")

    rows = [
        ["Heat capacities of gases in the ideal-gas state"],
        ["Cp/R = A + BT + CT^2 + DT^-2, T (kelvins) from 298 K to Tmax"],
        ["Chemical species", "Tmax", "A", "10^3 B", "10^6 C", "10^-5 D"],
    ]
    for name in GASES:
        fitted = over(fit(name, (0, 1, 2, -2), 298, 1500), R)
        rows.append([bare(name), 1500, *times(fitted, 1, 1e3, 1e6, 1e-5)])
    yield Data("over_R.tsv", table(rows, "\t"), GASES, gives="Cp")

    rows = [
        ["Cp [kJ/(mol·°C)] = a + bT + cT² + dT³, T in °C"],
        ["Compound", "State", "a × 10^3", "b × 10^5", "c × 10^8", "d × 10^12", "Tmin (°C)", "Tmax (°C)"],
    ]
    for name in GASES:
        fitted = over(fit(name, range(4), 273.15, 1473.15, lambda T: T - 273.15), 1000)
        rows.append([bare(name), "g", *times(fitted, 1e3, 1e5, 1e8, 1e12), 0, 1200])
    yield Data("celsius_cubic.csv", table(rows), GASES, gives="Cp")

    rows = [
        ["Cp0 = C0 + C1 θ + C2 θ^2 + C3 θ^3 kJ/kg K, θ = T(Kelvin)/1000"],
        ["Formula", "Phase", "C0", "C1", "C2", "C3", "Tmin", "Tmax"],
    ]
    for name in GASES:
        fitted = fit(name, range(4), 250, 1200, lambda T: T / 1000)
        rows.append([bare(name), "gas", *over(fitted, grams(name)), 250, 1200])
    yield Data("theta.xlsx", book(rows), GASES, gives="Cp")

    low, high = shomate("CH4(g)", T0, 1300), shomate("CH4(g)", 1300, 6000)
    rows = [["Temperature (K)", "298. to 1300.", "1300. to 6000."], *zip("ABCDEFGH", low, high, strict=True)]
    rows += [["Reference", "NASA", "NASA"], ["Comment", "Fitted", "Fitted"]]
    text = "Methane\nFormula: CH4\nGas Phase Heat Capacity (Shomate Equation)\n" + table(rows, "\t")
    yield Data("pasted.txt", text, ("CH4(g)",))

    rows = [["species", "phase", "Hf (kJ/mol)", "S (J/mol K)", "A", "B", "C", "D", "E", "T low", "T high"]]
    for name in GASES:
        rows.append([bare(name), "gas", h(name) / 1e3, s(name), *shomate(name, T0, 1200)[:5], 298, 1200])
    yield Data("homework3.csv", table(rows), GASES)

    name = "N2(g)"
    rows = [["Ideal-gas properties of nitrogen, N2"], ["T", "cp", "h", "s°"]]
    rows.append(["R", "Btu/lbmol·R", "Btu/lbmol", "Btu/lbmol·R"])
    unit = BTU / (1000 * LB)
    for rankine in (537, *range(600, 2300, 200)):
        T = rankine / 1.8
        rows.append([rankine, cp(name, T) / unit / 1.8, h(name, T) / unit, s(name, T) / unit / 1.8])
    yield Data("english_units.csv", table(rows), (name,))


def engineers():
    rows = [["Component", "MW", "DHFORM (kJ/kmol)", "CPA", "CPB", "CPC", "CPD", "Tmin (K)", "Tmax (K)"]]
    rows += [[bare(n), grams(n), h(n), *fit(n, range(4), 298, 1500), 298, 1500] for n in GASES]
    yield Data("simulator_export.csv", table(rows), GASES, gives="Cp H")

    rows = [
        ["Flue gas heat capacity, Btu/(lb·°F) = A + B*T + C*T^2 with T in °F"],
        ["Gas", "A", "B", "C", "Tmin (°F)", "Tmax (°F)"],
    ]
    for name in GASES:
        fitted = fit(name, range(3), 310.93, 1366.48, lambda T: T * 1.8 - 459.67)
        rows.append([bare(name), *over(fitted, grams(name) * 4.1868), 100, 2000])
    yield Data("flue_gas.xlsx", book(rows), GASES, gives="Cp")

    name = "CO2(g)"
    rows = [["Gas:", "CO2"], [], ["Temp (°C)", "Cp (kJ/kg.K)", "Entropy (kJ/kg.K)"]]
    for C in (25, *range(100, 1100, 100)):
        rows.append([C, cp(name, C + 273.15) / grams(name), s(name, C + 273.15) / grams(name)])
    rows.append(["Average", "=AVERAGE(B4:B14)", "=AVERAGE(C4:C14)"])
    yield Data("Datasheet rev B.xlsx", book(rows), (name,), gives="Cp S")

    rows = [["Formula", "Phase", "H kJ/mol", "S J/(mol*K)", "T1 K", "T2 K", "A", "B", "C", "D"]]
    rows.insert(0, ["Cp = A + B*10^-3*T + C*10^5*T^-2 + D*10^-6*T^2"])
    for name in OXIDES:
        fitted = times(fit(name, (0, 1, -2, 2), T0, 1800), 1, 1e3, 1e-5, 1e6)
        rows.append([bare(name), "s", h(name) / 1e3, s(name), T0, 1800, *fitted])
    yield Data("smelter.csv", table(rows), OXIDES)

    names = [f"{side}_a{i}" for side in ("low", "high") for i in range(1, 8)]
    rows = [["name", "T_low", "T_mid", "T_high", *names]]
    rows += [[bare(n), 300, 1000, 3000, *nasa7(n, 300, 1000), *nasa7(n, 1000, 3000)] for n in GASES]
    yield Data("cfd_thermo.csv", table(rows), GASES, T=1500)

    rows = [["Species", "Tlow", "Thigh", "Tcommon", *(f"a{i}" for i in range(1, 15))]]
    rows += [[bare(n), 300, 3000, 1000, *nasa7(n, 1000, 3000), *nasa7(n, 300, 1000)] for n in GASES]
    yield Data("from_chemkin.tsv", table(rows, "\t"), GASES, T=500)

    def old_version(workbook):
        sheet = workbook.create_sheet("old", 0)
        sheet.sheet_state = "hidden"
        sheet.append(["Species", "T (K)", "Cp (J/mol/K)", "S (J/mol/K)"])
        for T in HUNDREDS:
            sheet.append(["CO2(g)", T, cp("CO(g)", T), s("CO(g)", T)])
        workbook.active = 1
        workbook["current"].merge_cells("A2:A11")
        workbook["current"].merge_cells("A12:A21")

    rows = [["Species", "T (K)", "Cp (J/mol/K)", "S (J/mol/K)"]]
    rows += [[n if T == T0 else None, T, cp(n, T), s(n, T)] for n in GASES[:2] for T in HUNDREDS]
    yield Data("revised.xlsx", book(rows, "current", old_version), GASES[:2], gives="Cp S")


def geochemists():
    minerals = tuple(MINERALS.values())
    rows = [
        ["Table 2. End-member properties. Cp = a + bT + cT^-2 + dT^-1/2 (kJ/K); b is multiplied by 10^5"],
        ["End-member", "Formula", "ΔfH (kJ)", "S (J/K)", "a", "b", "c", "d", "Tmax"],
    ]
    for word, name in MINERALS.items():
        fitted = times(over(fit(name, (0, 1, -2, -0.5), T0, 1800), 1000), 1, 1e5, 1, 1)
        rows.append([word, bare(name), h(name) / 1e3, s(name), *fitted, 1800])
    yield Data("endmembers.csv", table(rows), minerals)

    rows = [
        ["Cp = k0 + k1 T^-0.5 + k2 T^-2 + k3 T^-3 (J/mol/K)"],
        ["Mineral", "Formula", "Phase", "ΔfH (J/mol)", "S (J/mol/K)", "k0", "k1", "k2", "k3", "Tmin", "Tmax"],
    ]
    for word, name in MINERALS.items():
        fitted = fit(name, (0, -0.5, -2, -3), T0, 1800)
        rows.append([word, bare(name), "solid", h(name), s(name), *fitted, T0, 1800])
    yield Data("k_terms.xlsx", book(rows), minerals)

    rows = [
        ["name", "formula", "state", "H", "S", "a", "b x 10^3", "c x 10^-5", "Tmax"],
        ["", "", "", "cal/mol", "cal/mol/K", "cal/mol/K", "cal/mol/K2", "cal K/mol", "K"],
    ]
    for word, name in MINERALS.items():
        fitted = times(over(fit(name, (0, 1, -2), T0, 1800), CAL), 1, 1e3, 1e-5)
        rows.append([word.lower(), bare(name), "cr", h(name) / CAL, s(name) / CAL, *fitted, 1800])
    yield Data("calories.csv", table(rows), minerals)

    name = "Mg2SiO4(cr)"
    rows = [["Table S2. Smoothed heat capacity of synthetic forsterite (Mg2SiO4), crystal"]]
    rows.append(["T/K", "Cp/J K-1 mol-1", "S/J K-1 mol-1", "(H-H298)/T / J K-1 mol-1"])
    rows += [[T, cp(name, T), s(name, T), (h(name, T) - h(name)) / T] for T in HUNDREDS]
    yield Data("supplement.tsv", table(rows, "\t"), (name,), gives="Cp S")

    rows = [["Maier-Kelley: Cp = a + bT - c/T^2, cal/(mol K)"]]
    rows.append(["Formula", "State", "ΔHf (kcal/mol)", "S298", "a", "b·10³", "c·10⁻⁵", "Tmin", "Tmax"])
    for name in OXIDES:
        fitted = times(over(fit(name, (0, 1, -2), T0, 1800), CAL), 1, 1e3, -1e-5)
        rows.append([bare(name), "s", h(name) / CAL / 1e3, s(name) / CAL, *fitted, 298, 1800])
    yield Data("minus_c.csv", table(rows), OXIDES)


def russians():
    rows = [
        ["Вещество", "dH°f,298, кДж/моль", "S°298, Дж/(моль·К)", "a", "b·10^3", "c'·10^-5", "Интервал, К"]
    ]
    for name in OXIDES:
        fitted = times(fit(name, (0, 1, -2), T0, 1800), 1, 1e3, 1e-5)
        rows.append([bare(name) + "(кр)", h(name) / 1e3, s(name), *fitted, "298-1800"])
    yield Data("справочник.csv", table(rows, ";", comma=True).encode("cp1251"), OXIDES)

    name = "Al2O3(a)"
    rows = [["Оксид алюминия Al2O3(к)"], ["T, К", "Cp, Дж/(моль·К)", "S, Дж/(моль·К)", "H-H298, кДж/моль"]]
    rows += [[T, cp(name, T), s(name, T), (h(name, T) - h(name)) / 1e3] for T in HUNDREDS]
    yield Data("корунд.csv", table(rows, ";", comma=True), (name,), gives="Cp S")

    name = "MgO(cr)"
    rows = [["Образец: MgO, масса 25,3 мг"], ["№", "t, °C", "Cp, Дж/(г·К)"]]
    rows += [[i, C, cp(name, C + 273.15) / grams(name)] for i, C in enumerate(range(50, 950, 50), 1)]
    yield Data("DSC_run4.xlsx", book(rows, "Лист1"), (name,), gives="Cp")

    rows = [["Теплоёмкость газов, кал/(моль·град): Cp = a + bT + cT^2"]]
    rows.append(["Формула", "Состояние", "a", "b·10^3", "c·10^6", "Tmin", "Tmax"])
    for name in GASES:
        rows.append(
            [bare(name), "г", *times(over(fit(name, range(3), T0, 1500), CAL), 1, 1e3, 1e6), 298, 1500]
        )
    yield Data("газы.txt", table(rows, "\t", comma=True).encode("utf-16"), GASES, gives="Cp")

    name = "CO(g)"
    rows = [["# CO(g), Standard pressure: 101,325 Pa"], ["T (K)", "Cp/R", "S/R"]]
    rows += [[T, cp(name, T) / R, s(name, T) / R - 0.013163] for T in HUNDREDS]
    yield Data("reduced.txt", table(rows, "\t"), (name,), gives="Cp S")


def point_tables():
    C, M = 273.15, {bare(n): grams(n) for n in (*GASES, "O2(g)", "N2(g)", "H2(g)", "CO(g)")}
    yield Points(
        "reformer.csv",
        "Case,Temp (°C),Pressure (barg),CH4 (kmol/h),H2O (kmol/h)\nBase,850,24,100,300\n"
        "Turndown,820,19,60,200\n",
        [(850 + C, 24e5 + ATM, {"CH4": 1, "H2O": 3}), (820 + C, 19e5 + ATM, {"CH4": 6, "H2O": 20})],
        ratios=True,
    )
    yield Points(
        "burner.csv",
        "Run #,T (°F),P (psig),CH4 (lb/hr),O2 (lb/hr)\n1,2600,15,16,70\n2,3000,0,16,60\n",
        [
            ((2600 + 459.67) / 1.8, 15 * PSI + ATM, {"CH4": 16 / M["CH4"], "O2": 70 / M["O2"]}),
            ((3000 + 459.67) / 1.8, ATM, {"CH4": 16 / M["CH4"], "O2": 60 / M["O2"]}),
        ],
        ratios=True,
    )
    yield Points(
        "cvd.tsv",
        "Sample\tT [C]\tp [mTorr]\tCH4 [sccm]\tH2 [slm]\nA1\t1000\t500\t20\t0.2\n",
        [(1000 + C, 0.5 * ATM / 760, {"CH4": 1, "H2": 10})],
        ratios=True,
    )
    yield Points(
        "analyser.csv",
        "T (K),P (kPa abs),N2 (vol%),O2 (vol%),CO2 (vol%),CO (ppmv)\n1500,101.3,80,5,14.95,500\n",
        [(1500, 101300, {"N2": 80, "O2": 5, "CO2": 14.95, "CO": 0.05})],
        ratios=True,
    )
    yield Points(
        "опыты.csv",
        "№;t, °C;P, кгс/см2;CO, моль;H2O, моль\n1;450,5;20;1;2,5\n2;500;25;1;3\n".encode("cp1251"),
        [(450.5 + C, 20 * 98066.5, {"CO": 1, "H2O": 2.5}), (500 + C, 25 * 98066.5, {"CO": 1, "H2O": 3})],
    )
    yield Points(
        "установка.csv",
        "N;Т, К;Р, ати;CH4, нм3/ч;H2O, кг/ч\n1;1100;2;22,414;36,03\n",
        [(1100, 2 * 98066.5 + ATM, {"CH4": 1, "H2O": 2})],
        ratios=True,
    )
    yield Points(
        "problem 13.4.csv",
        "No,T,P,N2,H2\n1,700,100,1,3\n2,750,200,1,3\n",
        [(700, 100e5, {"N2": 1, "H2": 3}), (750, 200e5, {"N2": 1, "H2": 3})],
    )
    yield Points(
        "rankine.csv",
        "T (R),P (atm),CO2 (lbmol),O2 (lbmol)\n5400,1,1,0.5\n",
        [(3000, ATM, {"CO2": 1000 * LB, "O2": 500 * LB})],
    )
    yield Points(
        "with_results.csv",
        "T (K),P (bar),CO in (mol),H2O in (mol),CO2 out (mol),K\n700,1,1,1,0.75,9.0\n900,1,1,1,0.6,2.3\n",
        [(700, 1e5, {"CO": 1, "H2O": 1}), (900, 1e5, {"CO": 1, "H2O": 1})],
    )
    yield Points(
        "mass_fractions.csv",
        "T_K,P_MPa,Y_CH4,Y_O2,Y_N2\n2000,2,0.055,0.22,0.725\n",
        [(2000, 2e6, {"CH4": 0.055 / M["CH4"], "O2": 0.22 / M["O2"], "N2": 0.725 / M["N2"]})],
        ratios=True,
    )
    yield Points(
        "fluids.tsv",
        "Expt\tT (°C)\tP (kbar)\tH2O (wt%)\tCO2 (wt%)\tTotal\nPC-12\t900\t2\t60\t40\t100\n",
        [(900 + C, 2e8, {"H2O": 60 / M["H2O"], "CO2": 40 / M["CO2"]})],
        ratios=True,
    )
    yield Points(
        "thousands.csv",
        'T (K),P (Pa),H2O (mol)\n"2,500","101,325",1\n"3,000","202,650",1\n',
        [(2500, ATM, {"H2O": 1}), (3000, 2 * ATM, {"H2O": 1})],
    )
    rows = [
        ["Gasifier trials, March"],
        [],
        ["Trial", "T", "P", "CO", "H2O"],
        [None, "°C", "bar(g)", "kg", "kg"],
    ]
    rows += [["a", 900, 4, 28, 18], ["b", 1000, 4, 28, 36], ["Mean", 950, 4, 28, 27]]
    feeds = [{"CO": 28e3 / M["CO"], "H2O": water / M["H2O"]} for water in (18e3, 36e3)]
    yield Points("trials.xlsx", book(rows), [(900 + C, 4e5 + ATM, feeds[0]), (1000 + C, 4e5 + ATM, feeds[1])])

    rows = [["T (K)", "P (bar)", "CH4", "O2"], [1800, 5, 1, "=2*C2"], [2200, None, 1, "=2*C3"]]
    yield Points(
        "scripted.xlsx",
        book(rows, then=lambda workbook: workbook.active.merge_cells("B2:B3")),
        [(T, 5e5, {"CH4": 1, "O2": 2}) for T in (1800, 2200)],
    )

    def as_percent(workbook):
        for cell in workbook.active[2][2:]:
            cell.number_format = "0.0%"

    rows = [["T (K)", "P (atm)", "N2 (mol%)", "O2 (mol%)", "CO (ppm)"], [2000, 1, 0.79, 0.209, 1000]]

    def two_percent_cells(workbook):
        as_percent(workbook)
        workbook.active["E2"].number_format = "0"

    yield Points(
        "percent_format.xlsx",
        book(rows, then=two_percent_cells),
        [(2000, ATM, {"N2": 79, "O2": 20.9, "CO": 0.1})],
        ratios=True,
    )
    yield Points(
        "from_notes.txt",
        "T        P         H2     O2\n2500 K   10 bar    2      1\n2700 C   1 atm     2      1\n",
        [(2500, 10e5, {"H2": 2, "O2": 1}), (2700 + C, ATM, {"H2": 2, "O2": 1})],
    )


def write(sample, folder):
    path = folder / sample.file
    if callable(sample.content):
        from openpyxl import Workbook

        workbook = Workbook()
        sample.content(workbook)
        workbook.save(path)
    else:
        path.write_bytes(sample.content if isinstance(sample.content, bytes) else sample.content.encode())
    return path


DATA = [*students(), *engineers(), *geochemists(), *russians()]
POINTS = list(point_tables())
