"""Naming, tracking and rating the arrivals of a well."""
