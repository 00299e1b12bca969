# Gives the figures that baltic.yaml marks as calibrated. Repeat it with
# `mse calibrate baltic`. The error (cv) is assumed.
steps:
  - method: fit
    parameters:
      eastern catchability: fleets.*.riggings.*.catches.eastern_cod.catchability.value.value
      western catchability: fleets.*.riggings.*.catches.western_cod.catchability.value.west
      sprat catchability: fleets.*.riggings.*.catches.sprat.catchability.value
    to:
      - {fbar: fbar-2005.csv, cv: 0.1}
