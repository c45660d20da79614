"""The limit states that rest on an S-N curve."""
