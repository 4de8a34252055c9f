# Four-component dipole data, with split shear in the two middle beds.
version: 1
well: SPLIT
bearing: 40deg
firings:
  - {source: monopole}
  - {source: crossdipole, samples: 256}
beds:
  - {thickness: 4ft, dtco: 84us/ft, dtsm: 138us/ft, density: 2.31g/cm3}
  - {thickness: 4ft, dtco: 76us/ft, dtsm: 124us/ft, dtss: 134us/ft, fast_angle: 30deg, density: 2.4g/cm3}
  - {thickness: 4ft, dtco: 112us/ft, dtsm: 236us/ft, dtss: 248us/ft, fast_angle: -65deg, density: 2.36g/cm3}
  - {thickness: 4ft, dtco: 128us/ft, dtsm: 305us/ft, density: 2.24g/cm3}
