"""The model (1)-(9) of Askin and Xia in Pyomo, and the loop that solves it. See docs/mip.md."""
