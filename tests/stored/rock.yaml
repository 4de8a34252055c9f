version: 1
well: ROCK
top: 500m
hole_diameter: 8.5in
mud_slowness: 200us/ft
firings:
  - {source: stoneley, frequency: 1.2kHz, sample_interval: 40us, samples: 128, offset: 9ft}
noise: {snr: 36}
beds:
  - {thickness: 1ft, dtco: 84us/ft, dtsm: 138us/ft, density: 2.31g/cm3, labels: {FACIES: 1}}
