fuller_cell:
  file: planned_heights.csv  # one column, Tc-T/mK, with twelve values from 3 to 3000
  kind: meniscus
  origin: measured
  uncertainty: {meniscus_height: 0.001}
  cell: {diameter: 10.606 mm, dead_volume_fraction: 0.06, density_offset: 0.04, density_offset_uncertainty: 0.0004}
