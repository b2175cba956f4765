"""The heuristics of Askin and Xia's section 4, and what only they use."""
