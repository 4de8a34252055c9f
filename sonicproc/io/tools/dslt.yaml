version: 1
description: Schlumberger Digitizing Sonic Logging Tool, 3 and 5 ft waveforms
recognised_by: [DSIN]
time_unit: us
diameter: 3.625in
firings:
  - name: WF
    channels: [WF1, WF2]
    source: monopole
    offsets: [5ft, 3ft]
    parameters: {sample_interval: DSIN, start_time: DDEL, samples: DWCO}
