# The ledger: one entry a data set. Put your files beside it, and list them like this:
#
# my_data:
#   file: my_data.csv
#   kind: single_phase  # or saturation, virial, ideal_gas, critical_point, thermoml
#   origin: measured
#   citation: Who measured it
#   uncertainty: {density: 0.05 %}

$entry