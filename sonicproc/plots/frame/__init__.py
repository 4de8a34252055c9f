"""The figure of one frame, which shows why its picks are what they are."""
