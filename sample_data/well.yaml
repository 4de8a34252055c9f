# The sample well: a wireline sonde with three firings, pulled through sands, shales and carbonates.
# FACIES is 1 in sand, 2 in shale and 3 in carbonate. VSH is the shale fraction.
version: 1
well: SAMPLE
top: 1500m
bottom: 1518.2m
hole_diameter: 8.5in
mud_slowness: 200us/ft
mud_density: 1.15g/cm3
firings:
  - {source: monopole, frequency: 8kHz, sample_interval: 10us, samples: 448, offset: 9ft}
  - {source: dipole, frequency: 2.2kHz, sample_interval: 40us, samples: 256, offset: 11ft}
  - {source: stoneley, frequency: 1.2kHz, sample_interval: 40us, samples: 192, offset: 9ft}
noise: {snr: 36, road: 0.02, gain_mismatch: 0.02}
faults: {dead: 0.02, reversed: 0.015, noisy: 0.01}
earth:
  texture: 0.012
  rugosity: 0.06in
  tool: {diameter: 3.625in}
  caves:
    - {depth: 1508.9m, length: 1.2m, diameter: 11.5in}
    - {depth: 1514.9m, length: 0.7m, diameter: 10.5in}
beds:
  - {thickness: 2.2m, dtco: 84us/ft, dtsm: 138us/ft, density: 2.31g/cm3, labels: {FACIES: 1, VSH: 0.08},
     grades_to: {dtco: 81us/ft, dtsm: 133us/ft, density: 2.34g/cm3}}
  - {thickness: 2.4m, dtco: 116us/ft, dtsm: 246us/ft, density: 2.34g/cm3, labels: {FACIES: 2, VSH: 0.84},
     grades_to: {dtco: 109us/ft, dtsm: 226us/ft, density: 2.4g/cm3},
     hole_diameter: 8.9in, q_compressional: 45, q_shear: 35}
  # A sand that fines upwards, on a limestone.
  - {thickness: 1.8m, dtco: 90us/ft, dtsm: 153us/ft, density: 2.26g/cm3, labels: {FACIES: 1, VSH: 0.16},
     grades_to: {dtco: 77us/ft, dtsm: 125us/ft, density: 2.39g/cm3}}
  - {thickness: 1.6m, dtco: 60us/ft, dtsm: 112us/ft, density: 2.55g/cm3, labels: {FACIES: 3, VSH: 0.04},
     grades_to: {dtco: 56us/ft, dtsm: 105us/ft, density: 2.61g/cm3}}
  - {thickness: 2m, dtco: 104us/ft, dtsm: 212us/ft, density: 2.43g/cm3, labels: {FACIES: 2, VSH: 0.76},
     grades_to: {dtco: 110us/ft, dtsm: 230us/ft, density: 2.38g/cm3},
     hole_diameter: 9in, q_compressional: 45, q_shear: 35}
  # A sand with a cemented streak.
  - {thickness: 1.1m, dtco: 80us/ft, dtsm: 131us/ft, density: 2.35g/cm3, labels: {FACIES: 1, VSH: 0.1}}
  - {thickness: 0.3m, dtco: 61us/ft, dtsm: 110us/ft, density: 2.58g/cm3, labels: {FACIES: 3, VSH: 0.05}}
  - {thickness: 1.1m, dtco: 78us/ft, dtsm: 127us/ft, density: 2.37g/cm3, labels: {FACIES: 1, VSH: 0.06}}
  - {thickness: 1.9m, dtco: 57us/ft, dtsm: 107us/ft, density: 2.59g/cm3, labels: {FACIES: 3, VSH: 0.02},
     grades_to: {dtco: 52us/ft, dtsm: 97us/ft, density: 2.68g/cm3}}
  - {thickness: 1.7m, dtco: 106us/ft, dtsm: 218us/ft, density: 2.42g/cm3, labels: {FACIES: 2, VSH: 0.8},
     hole_diameter: 8.8in, q_compressional: 45, q_shear: 35}
  - {thickness: 6m, dtco: 83us/ft, dtsm: 137us/ft, density: 2.32g/cm3, labels: {FACIES: 1, VSH: 0.09},
     grades_to: {dtco: 72us/ft, dtsm: 117us/ft, density: 2.45g/cm3}}
