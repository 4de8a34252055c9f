version: 1
description: Slim-hole sonde with its first receiver at 60 cm and the others 20 cm apart
firings:
  - source: monopole
    sample_interval: 4us
    offsets: [60cm, 80cm]
  - source: monopole
    sample_interval: 4us
    offsets: [60cm, 80cm, 100cm]
  - source: monopole
    sample_interval: 4us
    offsets: [60cm, 80cm, 100cm, 120cm]
