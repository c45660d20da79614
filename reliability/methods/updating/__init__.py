"""Probabilities that are conditional on observations."""
