"""A figure for each pair of sites."""
