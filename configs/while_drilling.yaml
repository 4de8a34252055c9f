# A log recorded on a drill collar: P behind the collar arrival, and shear from the quadrupole.
version: 1

steps:
  - stc:
      # These sizes are examples: state your own tool's. The hole size is the caliper's, or else the bit's.
      collar_diameter: 6.75in
      collar_bore: 2.25in
      # The annulus is thin, so its width matters. Without a caliper or a bit size in the file, give:
      # hole_diameter: 8.5in
