version: 1
description: A tool with four receivers
firings:
  - source: monopole
    sample_interval: 10us
    offsets: [9ft, 9.5ft, 10ft, 10.5ft]
