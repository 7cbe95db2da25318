# The ledger: one entry a data set. docs/own-data.md shows how to add yours.
# Uncertainties are standard ones. A column in the file wins over a figure here.

garrabos2018_meniscus:
  file: garrabos2018_meniscus.csv
  kind: meniscus
  origin: measured
  citation: >-
    Garrabos et al., Phys. Rev. E 97 (2018) 020101, as read from their graph and printed by
    Ustyuzhanin et al., Thermophysics and Aeromechanics (2023), Table 2
  uncertainty: {meniscus_height: 0.001}  # assumed: none is printed
  cell:
    diameter: 10.606 mm
    dead_volume_fraction: 0.06
    density_offset: 0.002
    reference_Tc: 318.7101 K

funke2002_triple_point:
  file: funke2002_triple_point.csv
  kind: saturation
  origin: measured
  citation: >-
    Funke, Kleinrahm, Wagner, J. Chem. Thermodyn. 34 (2002) 735, as quoted by
    Bezverkhy et al., Thermophysics and Aeromechanics (2012)
  uncertainty:  # the quoted ± figures, taken as standard uncertainties
    temperature: 0.003 K
    vapour_pressure: 0.0004 MPa
    liquid_density: 0.28 kg/m3
    vapour_density: 0.0035 kg/m3

# The sets below are calculated, by raw_data/make_standins.py. Their uncertainties are weights.

standin_saturation:
  file: standin_saturation.csv
  kind: saturation
  origin: calculated
  stands_in_for: Funke's saturation data
  citation: &gw >-
    Calculated with CoolProp from the equation of Guder and Wagner,
    J. Phys. Chem. Ref. Data 38 (2009) 33
  uncertainty: {liquid_density: 0.015 %, vapour_density: 0.016 %, vapour_pressure: 0.01 %}

standin_pvt:
  file: standin_pvt.csv
  kind: single_phase
  origin: calculated
  stands_in_for: Funke's single-phase densities
  citation: *gw
  uncertainty: {density: 0.02 %}

standin_wide_range:
  file: standin_wide_range.csv
  kind: single_phase
  origin: calculated
  stands_in_for: data up to 625 K and 150 MPa
  citation: *gw
