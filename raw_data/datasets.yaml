# The ledger: one entry a data set. docs/own-data.md shows how to add yours.
# Uncertainties are standard ones. A column in the file wins over a figure here.

garrabos2018_meniscus:
  file: garrabos2018_meniscus.csv
  title: Garrabos's meniscus heights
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
    density_offset_uncertainty: 0.0004  # assumed: about the rounding of the printed offset
    reference_Tc: 318.7101 K

funke2002_triple_point:
  file: funke2002_triple_point.csv
  title: Funke's triple point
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

# This measurement decides Tc: the stand-ins are classical, and count for little next to it.
funke2002_critical_point:
  file: funke2002_critical_point.csv
  title: Funke's critical point
  kind: critical_point
  origin: measured
  citation: Funke, Kleinrahm, Wagner, J. Chem. Thermodyn. 34 (2002) 735
  uncertainty: {temperature: 0.002 K, pressure: 0.0004 MPa, density: 0.40 kg/m3}

estrada2008_sound:
  file: estrada2008_sound.csv  # its uncertainties are those that NIST's ThermoML archive assigns
  title: Estrada-Alexanders 2008
  kind: single_phase
  origin: measured
  role: compare
  citation: >-
    Estrada-Alexanders and Hurly, J. Chem. Thermodyn. 40 (2008) 193,
    doi:10.1016/j.jct.2007.07.002, as held in NIST's ThermoML archive

wilhelm2005_viscosity:
  file: wilhelm2005_viscosity.csv
  title: Wilhelm 2005
  kind: viscosity
  origin: measured
  role: compare
  citation: >-
    Wilhelm, Seibt, Bich, Vogel and Hassel, J. Chem. Eng. Data 50 (2005) 896,
    doi:10.1021/je049612f, as held in NIST's ThermoML archive
  uncertainty: {viscosity: 0.25 %}  # the authors estimate 0.25 to 0.4 %, and more near Tc

nist_srd134_virial:
  file: nist_srd134_virial.csv
  title: NIST's second virial coefficients
  kind: virial
  origin: calculated  # smoothed values, and independent of Guder and Wagner's equation
  role: compare
  citation: NIST Standard Reference Database 134

# The sets below are calculated, by raw_data/make_standins.py. Their uncertainties in density are
# those that their source claims; the others are assumed. Near Tc they are widened.

standin_saturation:
  file: standin_saturation.csv
  title: the saturation stand-in
  kind: saturation
  origin: calculated
  stands_in_for: Funke's saturation data
  citation: &gw >-
    Calculated with CoolProp from the equation of Guder and Wagner,
    J. Phys. Chem. Ref. Data 38 (2009) 33
  uncertainty: {vapour_pressure: 0.01 %}

standin_pvt:
  file: standin_pvt.csv
  title: the single-phase stand-in
  kind: single_phase
  origin: calculated
  stands_in_for: Funke's single-phase densities
  citation: *gw
  uncertainty: {density: 0.01 %}

standin_wide_range:
  file: standin_wide_range.csv
  title: the wide-range stand-in
  kind: single_phase
  origin: calculated
  stands_in_for: data up to 625 K and 150 MPa
  citation: *gw
