"""The search for design points, and FORM and SORM at them."""
