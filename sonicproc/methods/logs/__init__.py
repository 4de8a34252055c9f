"""Arithmetic on finished logs: resampling, filling gaps, matching depths, comparing and splicing."""
