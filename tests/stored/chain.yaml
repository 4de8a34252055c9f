# Every part of the chain format. The bounds in the zone shut out the true P slowness there.
version: 1
input:
  tool: tool.yaml
  top: 1000.1m
output:
  keep: [VOLUME]
  slowness_unit: us/m
steps:
  - standard
  - receivers: {use: [1, 2, 3, 4]}
  - stc: {firing: monopole, mud_slowness: 200us/ft}
zones:
  - top: 1000.7m
    set: {stc.p_range: [40us/ft, 50us/ft]}
wells:
  - match: wel?
    set: {stc.suffix: _A}
