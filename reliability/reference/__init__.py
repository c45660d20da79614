"""The second side of every check: the published formulas, written a second time and solved another way.

This package imports nothing else from the project, so a fault in the physics cannot reach both sides of a check.
Its functions take plain numbers for one detail. Lengths are in mm, stresses in MPa and times in years.
"""
