# Carbonates and hard sands, where the monopole firing gives both P and shear.
version: 1

steps:
  - stc:
      firing: monopole
      # Limits keep the search off other waves. Rock that lies outside them comes out NULL or flagged.
      p_range: 40us/ft:110us/ft
      s_range: 70us/ft:185us/ft
      # Limestone can be mistaken for free pipe. Give the casing shoe, below which it is not:
      # casing_depth: 1200m
