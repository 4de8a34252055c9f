"""Dispersion and attenuation of guided waves, by Prony's method and by the EPRT.

Throughout, a mode's spectrum varies along the array as exp(-(alpha + i k) x), with the transform taken as
exp(-i 2 pi f t). A wave that leaves the source has k > 0, and one that decays has alpha > 0.
"""
