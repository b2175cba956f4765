"""Heuristics for inventory routing: arrays in, routes out."""
