"""A crack that does not grow, in a failure assessment diagram."""
