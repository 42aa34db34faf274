"""Warnings must stay rare enough to be read: ordinary flames, reforming and calcination have none."""

import shlex

import pytest

JOBS = """
equil "CH4=1 O2=2 N2=7.52" --hold HP
equil "CH4=1 air=3:30:0.5" --hold HP
equil "C3H8=1 air=5:40:1" --hold HP -P 1,20
equil "H2=2 O2=1" --hold UV
equil "Jet-A(L)=1 air=85" --hold HP
equil "ethanol=1 air=14.3" --hold HP
equil "methanol=1 air=7.2" --hold HP
equil "C8H18=1 air=59.5" --hold HP
equil "NH3=1 air=3.57" --hold HP
equil "H2S=1 air=7.2" --hold HP
equil "C2H2=1 O2=1:3:0.1" --hold HP
equil "RP-1=1g O2(L)=2.6g" --hold HP -P 70
equil "CH4=1 O2=2 N2=7.52" -T 300:3000:50
equil "CH4=1 O2=2 N2=7.52" -T 2000:6000:500 --ions
equil "C=1 air=5" --hold HP
equil "CH4=1 H2O=1:4:0.5" -T 600:1300:50 -P 20
equil "CH4=1 H2O=3" -T 300:1300:50
equil "CH4=1 CO2=1" -T 500:1300:50
equil "CH4=1 H2O=1 air=2" -T 300:1300:50
equil "CO=1 H2O=1" -T 400:1300:50
equil CaCO3=1 -T 300:1500:50
equil CaCO3=1 -T 900C
equil "CaCO3=1 CH4=0.3 air=3.2" -T 600:1500:50
equil MgCO3=1 -T 300:1200:50
equil "CaMg(CO3)2=1" -T 500:1400:50
equil "Ca(OH)2=1" -T 400:1000:50
equil "Mg(OH)2=1" -T 300:1000:50
equil "Al(OH)3=1" -T 400:1400:50
equil "BaCO3=1" -T 1000:2000:50
equil "SrCO3=1" -T 1000:1700:50
equil "Fe2O3=1 CO=0:8:0.25" -T 700C
equil "Fe2O3=1 H2=10" -T 600:1400:50
equil "Fe2O3=1 Al=2" --hold HP
equil "C=0:1:0.05 H2=0.01:1:0.05 O2=0.01:1:0.05" -T 923
equil "CaCO3=1 air=5" -T 700:1500:50
equil "H2=2 O2=1" -P 200 --hold HP
heat "CH4=1 O2=2 N2=7.52" "CO2=1 H2O=2 N2=7.52"
reaction "CaCO3 = CaO + CO2"
reaction "CH4 + H2O = CO + H2"
reaction "CH4 + O2 = CO2 + H2O" -T 25C
""".strip().splitlines()


@pytest.mark.parametrize("line", JOBS)
def test_an_ordinary_job_has_no_warning(cli, line):
    outcome = cli(*shlex.split(line))
    assert outcome.status == 0
    assert "warning" not in outcome.err
