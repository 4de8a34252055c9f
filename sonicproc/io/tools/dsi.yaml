version: 1
description: Schlumberger Dipole Shear Sonic Imager
recognised_by: []
time_unit: us
length_unit: in
diameter: 3.625in
firings:
  - channels: PWF4
    source: monopole
    sample_interval: 10us
    offsets: &monopole [108in, 114in, 120in, 126in, 132in, 138in, 144in, 150in]
    parameters: {sample_interval: DSI4, start_time: DDE4, samples: DWC4, transmitter: MTXG, receiver: "RX{n}G"}
    gains: [PWN4, WFG4]
  - channels: PWF2
    source: dipole
    sample_interval: 40us
    offsets: &upper [132in, 138in, 144in, 150in, 156in, 162in, 168in, 174in]
    parameters: {sample_interval: DSI2, start_time: DDE2, samples: DWC2, transmitter: UTXG, receiver: "RX{n}G"}
    gains: [PWN2, WFG2]
  - channels: PWF1
    source: dipole
    sample_interval: 40us
    offsets: [138in, 144in, 150in, 156in, 162in, 168in, 174in, 180in]
    parameters: {sample_interval: DSI1, start_time: DDE1, samples: DWC1, transmitter: LTXG, receiver: "RX{n}G"}
    gains: [PWN1, WFG1]
  - channels: PWF3
    source: stoneley
    sample_interval: 40us
    offsets: *monopole
    parameters: {sample_interval: DSI3, start_time: DDE3, samples: DWC3, transmitter: MTXG, receiver: "RX{n}G"}
    gains: [PWN3, WFG3]
  - channels: PWFX
    source: dipole
    four_components: true
    sample_interval: 40us
    offsets: *upper
    parameters: {sample_interval: DSIX, start_time: DDEX, samples: DWCX, transmitter: UTXG, receiver: "RX{n}G"}
    gains: [PWNX, WFGX]
