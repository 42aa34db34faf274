description: Fits to NASA data
phases:
- name: gas
  thermo: ideal-gas
  species: [O2, CO2, H2O, CH4, NO, Ar]

species:
- name: O2
  composition: {O: 2}
  thermo:
    model: NASA7
    reference-pressure: 1 bar
    temperature-ranges: [298.15, 1000.0, 3000.0]
    data:
    - [3.775806823, -0.002983043294, 9.888637155e-06, -9.794807032e-09, 3.309985161e-12, -1062.74167, 3.690655536]
    - [3.232662005, 0.001665017854, -9.562874424e-07, 2.932825203e-10, -3.375026961e-14, -1081.929321, 5.69018446]
  transport:
    model: gas
    geometry: linear
    well-depth: 114.256
    diameter: 3.479
- name: CO2
  composition: {C: 1, O: 2}
  thermo:
    model: NASA9
    reference-pressure: 1 bar
    temperature-ranges: [200.0, 1000.0, 6000.0]
    data:
    - [49436.5054, -626.411601, 5.30172524, 0.002503813816, -2.127308728e-07, -7.68998878e-10, 2.849677801e-13, -45281.9846, -7.04827944]
    - [117696.2419, -1788.791477, 8.29152319, -9.22315678e-05, 4.86367688e-09, -1.891053312e-12, 6.33003659e-16, -39083.5059, -26.52669281]
- name: H2O
  composition: {H: 2, O: 1}
  thermo:
    model: Shomate
    reference-pressure: 1 bar
    temperature-ranges: [298.15, 1000.0, 3000.0]
    data:
    - [29.44758338, 9.418791662, 3.151639001, -0.8210892857, 0.09587674167, -250.7290806, 222.0636011]
    - [16.80439867, 29.90887308, -7.873030127, 0.7769469157, 1.657172569, -243.4942119, 207.3339586]
- name: CH4
  composition: {C: 1, H: 4}
  thermo:
    model: NASA7
    reference-pressure: 1 bar
    temperature-ranges: [298.15, 1000.0, 3000.0]
    data:
    - [4.309379094, -0.007623305381, 3.397991941e-05, -3.250936394e-08, 1.071358705e-11, -10159.35029, -1.109183599]
    - [-0.2541528971, 0.01412572711, -6.333418418e-06, 1.453407755e-09, -1.306093057e-13, -9354.433037, 20.2121367]
- name: NO
  composition: {N: 1, O: 1}
  thermo:
    model: NASA7
    reference-pressure: 1 bar
    temperature-ranges: [298.15, 1000.0, 3000.0]
    data:
    - [4.243161658, -0.004832745678, 1.156310031e-05, -9.916049658e-09, 3.03103412e-12, 9843.122949, 2.179886652]
    - [2.858475893, 0.0020871405, -1.112608445e-06, 2.851011992e-10, -2.82739199e-14, 10054.67576, 8.527364344]
- name: Ar
  composition: {Ar: 1}
  thermo:
    model: constant-cp
    reference-pressure: 1 bar
    T-min: 200.0
    T-max: 6000.0
    h0: 0.0 kJ/mol
    s0: 37.00924 cal/mol/K
    cp0: 20786.28
