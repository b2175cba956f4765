"""The problem in plain Python: the reference for every cost and rule."""
