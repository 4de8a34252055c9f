# Open fractures and permeability from the Stoneley wave, with DTCO and DTSM from the same waveforms.
version: 1

output:
  keep: [CALI]

steps:
  - stc:
      # An example: state your own tool's diameter, here and below.
      tool_diameter: 3.625in
  - stoneley:
      tool_diameter: 3.625in
      # Of the mud filtrate, at the temperature of the well.
      fluid_viscosity: 0.5cP
      # Without these, the beds of under 8% porosity are taken to be tight.
      # tight_beds: [1506.5m:1508m, 1512.5m:1514.3m]
