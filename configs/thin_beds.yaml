# Beds thinner than the array: P and shear slowness over one receiver spacing.
version: 1

steps:
  # Sub-arrays of four receivers sharpen DTCO and DTSM_MONO. The picks also place the windows of ifs.
  - stc:
      firing: monopole
      multishot: 4
  - ifs:
      wave: p
  # The suffix makes this one DTIFS_S.
  - ifs:
      wave: s
      suffix: _S
