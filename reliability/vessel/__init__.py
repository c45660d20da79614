"""A table of details: the same model with columns in place of numbers."""
