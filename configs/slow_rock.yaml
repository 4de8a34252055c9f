# Shales and soft sands, whose shear is slower than the mud and must come from the dipole.
version: 1

# The flexural wave is corrected for the hole and the mud. They are taken from the curves CALI, DTMUD and
# RHOMUD, which may be in another file:
# input:
#   logs: [caliper.las]

steps:
  - stc:
      p_range: 70us/ft:190us/ft
      s_range: 120us/ft:700us/ft
      # Or state them:
      # hole_diameter: 12.25in
      # mud_slowness: 205us/ft
      # mud_density: 1.2g/cm3
      # The sonde changes the flexural wave too, most in a small hole:
      # tool_diameter: 3.625in
