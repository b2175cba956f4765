"""A plan in operation: its calendar, its simulation, and what a changed setting does to it."""
