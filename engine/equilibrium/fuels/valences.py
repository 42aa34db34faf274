"""The valences that NASA CEA assigns, so that φ and r mean the same in both programs."""

_ELEMENTS_BY_VALENCE = {
    -2: "O",
    -1: "F Cl Br I At",
    1: "H D T Li Na K Rb Cs Fr Ag Tl",
    2: "Be Mg Ca Sr Ba Ra Mn Co Ni Cu Zn Pd Cd Hg Pb Po",
    3: "B Al Ga In Sc Y Cr Fe As Sb Bi Ru Rh Au La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Ac Am Cm Bk Cf",
    4: "C Si Ge Sn S Se Te Ti Zr Hf Os Ir Pt Th Pu",
    5: "P V Nb Ta Pa Np",
    6: "Mo W U",
    7: "Tc Re",
}
VALENCES = {symbol: valence for valence, row in _ELEMENTS_BY_VALENCE.items() for symbol in row.split()}
