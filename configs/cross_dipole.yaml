# Four-component dipole data: fast and slow shear, the fast direction and the anisotropy.
version: 1

# Where one channel holds all four components in another order, give that order:
# input:
#   components: [xx, xy, yy, yx]

steps:
  # With four components at hand, stc adds DTSF, DTSS, FAST_ANGLE and ANISO to its usual curves.
  # FAST_ANGLE is measured from the tool's x axis towards y, and is NULL where the shear is not split.
  - stc
