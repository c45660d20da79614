"""Reads the declared inputs of a model and hands them to `reliability.reference`, for the checks of a run.

Every function takes a model that is bound at one point, so that its numbers are floats. An `expected` value never
passes through the model's own formulas. The `computed` value beside it is the one that the answer rests on.
"""
