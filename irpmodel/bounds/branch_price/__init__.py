"""Column generation and branching. docs/bound-proofs.md has the proofs."""
