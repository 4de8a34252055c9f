# A wireline log through casing. The casing arrival is subtracted, and PIPE_RINGING shows unbonded pipe.
version: 1

steps:
  - stc:
      # These sizes are examples: state your own, from the well's diagram. Diameters are outer ones.
      tool_diameter: 3.625in
      casing:
        - {diameter: 7in, weight: 29lb/ft, bit: 8.5in}
      # A liner that hangs in a wider string, with open hole below it, would be:
      # casing:
      #   - {diameter: 9.625in, weight: 47lb/ft, shoe: 2100m, bit: 12.25in}
      #   - {diameter: 7in, weight: 29lb/ft, top: 2000m, shoe: 2900m, bit: 8.5in}
      # In casing the Stoneley wave says little about the mud, so give it if it is known:
      # mud_slowness: 200us/ft
