"""A tool pulled through one axisymmetric earth, by finite differences. `shot.py` is the way in."""
