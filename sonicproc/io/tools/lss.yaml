version: 1
description: Schlumberger Long Spacing Sonic
recognised_by: [DSI0]
time_unit: us
diameter: 3.625in
firings:
  - name: WF
    channels: [WF1, WF2, WF3, WF4]
    source: monopole
    offsets: [10ft, 8ft, 12ft, 10ft]
    parameters: {sample_interval: DSI0}
