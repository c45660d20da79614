"""What keeps a program of release 0.1 working: its module paths, and its hooks for a limit state.

Nothing else in the package uses these names.
"""
