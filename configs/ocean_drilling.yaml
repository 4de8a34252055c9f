# An ODP or IODP hole in sea water, one LDEO file at a time.
version: 1

# LDEO files state no offsets. The DSI's come from its preset; for another tool, give its own:
# input:
#   offset: 9ft
#   spacing: 6in

steps:
  - stc:
      # Sea water. In soft sediment P is nearly as slow, so stating it helps to tell the two apart.
      mud_slowness: 200us/ft
      mud_density: 1.03g/cm3
