"""From bytes to checked tables: encodings, cells, units, and one module for each format."""
