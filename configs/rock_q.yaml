# The formation's Q, with the slownesses that it is computed from.
# The mud's Q is fitted once for the well. If it is known, add `mud_q: 80` under attenuation.
version: 1

steps:
  - stc
  # Writes QP and QS, and 1000/Q with its error as QP_INV, QS_INV, QP_ERR and QS_ERR.
  - attenuation:
      # Frames of one bed are averaged over this length. A longer one measures a higher Q.
      average: 2m
