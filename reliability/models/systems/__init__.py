"""Series and parallel systems of limit states."""
