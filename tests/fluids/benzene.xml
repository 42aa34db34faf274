<!-- Part of one record of ChemSep v8.3; see sample_db/licenses/chemsep-NOTICE.txt. -->
<compounds library="ChemSep v8.3 pure component data - Copyright (c) Harry Kooijman and Ross Taylor (2021)" >
<compound>
<CompoundID name="Name"  value="Benzene" />
<StructureFormula name="Structure"  value="-CHCHCHCHCHCH-" />
<CriticalTemperature name="Critical temperature"  units="K"  value="562.05" />
<CriticalPressure name="Critical pressure"  units="Pa"  value="4895000" />
<CriticalVolume name="Critical volume"  units="m3/kmol"  value="0.256" />
<CriticalCompressibility name="Critical compressibility factor"  units="_"  value="0.268" />
<NormalBoilingPointTemperature name="Normal boiling point"  units="K"  value="353.24" />
<MolecularWeight name="Molecular weight"  units="kg/kmol"  value="78.11184" />
<AcentricityFactor name="Acentric factor"  units="_"  value="0.209" />
<HeatOfFormation name="IG heat of formation"  units="J/kmol"  value="8.288E+07" />
<AbsEntropy name="IG absolute entropy"  units="J/kmol/K"  value="269300" />
<LiquidDensity name="Liquid density"  units="kmol/m3" >
  <eqno value="105" />
  <A value="0.99938" />
  <B value="0.26348" />
  <C value="562.05" />
  <D value="0.27856" />
  <Tmin units="K"  value="273.1" />
  <Tmax units="K"  value="562.05" />
  </LiquidDensity>
<VaporPressure name="Vapour pressure"  units="Pa" >
  <eqno value="101" />
  <A value="88.368" />
  <B value="-6712.9" />
  <C value="-10.022" />
  <D value="0.000007694" />
  <E value="2" />
  <Tmin units="K"  value="272.04" />
  <Tmax units="K"  value="562.16" />
  </VaporPressure>
<IdealGasHeatCapacityCp name="Ideal gas heat capacity"  units="J/kmol/K" >
  <eqno value="16" />
  <A value="34010.24" />
  <B value="-588.0978" />
  <C value="12.81777" />
  <D value="-0.000197306" />
  <E value="5.142899E-08" />
  <Tmin units="K"  value="80" />
  <Tmax units="K"  value="1500" />
  </IdealGasHeatCapacityCp>
<AntoineVaporPressure name="Antoine"  units="Pa" >
  <eqno value="10" />
  <A value="21.075" />
  <B value="2977.3" />
  <C value="-41.505" />
  <Tmin units="K"  value="338" />
  <Tmax units="K"  value="505.4" />
  </AntoineVaporPressure>
<CAS name="CAS number"  value="71-43-2" />
</compound>
</compounds>
