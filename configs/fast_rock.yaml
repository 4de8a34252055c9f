# Carbonates and hard sands, where the monopole firing gives both P and shear.
version: 1

steps:
  - stc:
      firing: monopole
      # Limits keep the search off other waves. Rock that lies outside them comes out NULL or flagged.
      p_range: 40us/ft:110us/ft
      s_range: 70us/ft:185us/ft
      # Above a casing shoe, picks near the steel's 57 us/ft are flagged:
      # casing_depth: 1200m
