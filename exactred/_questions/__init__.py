"""The questions of the paper, and their results."""
