"""Chain steps: the glue between parameters, methods and curves."""
