# Logging while drilling: a collar, uneven steps, and a stop while a stand of pipe is added.
well: DRILLING
top: 2000m
step_spread: 0.5
stops: [{depth: 2001.5m, frames: 8}]
mud_slowness: 205us/ft
mud_density: 1.2g/cm3
collar: {diameter: 6.75in, bore: 2.25in}
firings:
  - {source: monopole, offset: 8ft, samples: 400}
  - {source: quadrupole, offset: 8ft, samples: 320}
noise: {snr: 28, road: 0.2}
curves: [CALI, RHOB]
beds:
  - {thickness: 2m, dtco: 88us/ft, dtsm: 150us/ft, density: 2.3g/cm3}
  - {thickness: 2m, dtco: 108us/ft, dtsm: 225us/ft, density: 2.35g/cm3}
