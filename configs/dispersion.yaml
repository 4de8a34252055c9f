# Slowness and attenuation by frequency: the flexural wave by EPRT, the Stoneley wave by Prony's method.
# Add --arrays OUT.h5 for the whole dispersion curve at every depth.
version: 1

steps:
  # P and shear slowness help the later steps to tell the modes apart.
  - stc
  # Both methods write DTPH_<frequency> and ATTN_<frequency>, so each takes a suffix.
  - eprt:
      firing: dipole
      frequencies: 2000:4000:1000
      suffix: _FLEX
  - prony:
      firing: stoneley
      frequencies: [1000, 1500, 2000]
      suffix: _ST
