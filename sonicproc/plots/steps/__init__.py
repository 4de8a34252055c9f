"""The tracks of each step."""
