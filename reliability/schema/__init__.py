"""A number with its unit and range, the keys of a model, and expressions."""
