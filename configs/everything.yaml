# Most methods, on a tool with monopole, dipole and Stoneley firings, and every part of a chain file.
version: 1

# Which part of each file to read. 'sonicproc steps input' lists the keys.
input:
  depth_reference: array

output:
  keep: [CALI, RHOB]
  slowness_unit: us/ft
  format: las

steps:
  # Listing any conditioning step replaces the standard conditioning. To add to it, list it first.
  - standard
  # This one applies to the monopole alone.
  - mute: {firing: monopole, before: 100us}
  - stc
  - moduli
  - ifs: {wave: p}
  - first_arrival
  - eprt: {firing: dipole, frequencies: [2kHz, 3kHz], suffix: _FLEX}
  - prony: {firing: stoneley, frequencies: [1kHz], suffix: _ST}
  # With a model from 'sonicproc classify train':
  # - classify: {model: facies.model}

# Other settings for the files whose names match. A zone changes parameters over a range of depth.
wells:
  - match: north-*
    set:
      input.top: 1502m
      stc.mud_slowness: 205us/ft
    zones:
      - top: 1504m
        bottom: 1508m
        set:
          stc.window: 300us
          ifs.window_length: 250us
