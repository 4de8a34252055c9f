# The sample well: sands, shales and carbonates under a wireline tool with three firings.
# FACIES is 1 in sand, 2 in shale and 3 in carbonate. VSH is the shale fraction.
version: 1
well: SAMPLE
top: 1500m
hole_diameter: 8.5in
mud_slowness: 200us/ft
mud_density: 1.15g/cm3
firings:
  - {source: monopole, frequency: 8kHz, sample_interval: 10us, samples: 448, offset: 9ft}
  - {source: dipole, frequency: 2.2kHz, sample_interval: 40us, samples: 256, offset: 11ft}
  - {source: stoneley, frequency: 1.2kHz, sample_interval: 40us, samples: 192, offset: 9ft}
noise: {snr: 36, gain_mismatch: 0.02}
faults: {dead: 0.02, reversed: 0.02, noisy: 0.01}
beds:
  - {thickness: 4ft, dtco: 84us/ft, dtsm: 138us/ft, density: 2.31g/cm3, labels: {FACIES: 1, VSH: 0.08}}
  - {thickness: 3ft, dtco: 112us/ft, dtsm: 236us/ft, density: 2.36g/cm3, labels: {FACIES: 2, VSH: 0.82},
     hole_diameter: 9.2in, q_compressional: 45, q_shear: 35}
  - {thickness: 3.5ft, dtco: 76us/ft, dtsm: 124us/ft, density: 2.4g/cm3, labels: {FACIES: 1, VSH: 0.05}}
  - {thickness: 3ft, dtco: 56us/ft, dtsm: 105us/ft, density: 2.6g/cm3, labels: {FACIES: 3, VSH: 0.03}}
  - {thickness: 3.5ft, dtco: 128us/ft, dtsm: 305us/ft, density: 2.24g/cm3, labels: {FACIES: 2, VSH: 0.92},
     hole_diameter: 9.6in, q_compressional: 45, q_shear: 35}
  - {thickness: 3ft, dtco: 93us/ft, dtsm: 158us/ft, density: 2.22g/cm3, labels: {FACIES: 1, VSH: 0.16}}
  - {thickness: 2.5ft, dtco: 51us/ft, dtsm: 96us/ft, density: 2.68g/cm3, labels: {FACIES: 3, VSH: 0.01}}
  - {thickness: 3ft, dtco: 106us/ft, dtsm: 218us/ft, density: 2.42g/cm3, labels: {FACIES: 2, VSH: 0.74},
     hole_diameter: 9in, q_compressional: 45, q_shear: 35}
  - {thickness: 3ft, dtco: 80us/ft, dtsm: 130us/ft, density: 2.35g/cm3, labels: {FACIES: 1, VSH: 0.1}}
  - {thickness: 3ft, dtco: 61us/ft, dtsm: 114us/ft, density: 2.53g/cm3, labels: {FACIES: 3, VSH: 0.06}}
  - {thickness: 3.5ft, dtco: 135us/ft, dtsm: 342us/ft, density: 2.19g/cm3, labels: {FACIES: 2, VSH: 0.95},
     hole_diameter: 10in, q_compressional: 45, q_shear: 35}
  - {thickness: 3ft, dtco: 88us/ft, dtsm: 147us/ft, density: 2.27g/cm3, labels: {FACIES: 1, VSH: 0.13}}
  - {thickness: 2.5ft, dtco: 47us/ft, dtsm: 86us/ft, density: 2.81g/cm3, labels: {FACIES: 3, VSH: 0}}
  - {thickness: 3ft, dtco: 119us/ft, dtsm: 264us/ft, density: 2.31g/cm3, labels: {FACIES: 2, VSH: 0.86},
     hole_diameter: 9.4in, q_compressional: 45, q_shear: 35}
  - {thickness: 3.5ft, dtco: 72us/ft, dtsm: 117us/ft, density: 2.45g/cm3, labels: {FACIES: 1, VSH: 0.04}}
  - {thickness: 3ft, dtco: 54us/ft, dtsm: 101us/ft, density: 2.63g/cm3, labels: {FACIES: 3, VSH: 0.02}}
