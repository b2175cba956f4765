"""The ways in: `solve`, `lower_bound` and `solve_model`."""
