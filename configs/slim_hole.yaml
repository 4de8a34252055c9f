# A slim-hole sonde with two to four receivers and a source of 15 to 25 kHz.
version: 1

# Such files seldom state their geometry. What is given here overrides the file, so state your own sonde's:
# input:
#   sample_interval: 4us
#   offsets: [60cm, 80cm, 100cm]
#   receiver_files: [rx2.waf, rx3.waf]   # WellCAD writes a file for each receiver

output:
  slowness_unit: us/m

steps:
  - stc:
      p_range: 130us/m:500us/m
  # With so few receivers semblance can skip a cycle. First arrivals are an independent check on DTCO.
  - first_arrival
