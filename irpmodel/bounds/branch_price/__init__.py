"""Column generation and branching. docs/bound-proofs.md has the proofs.

From the bottom up: `graph`, `labelling` and `joining` find routes of negative reduced cost,
`completions` prunes their paths, and `pricing` drives them; `rows` and `master` are the linear
program, and `cuts` tightens it; `generation` solves one node, `branching` splits it, and `tree`
works through the nodes.
"""
