"""A growing crack and its inspections."""
