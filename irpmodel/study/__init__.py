"""Experiments: random instances, and methods run side by side."""
