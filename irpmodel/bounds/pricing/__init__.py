"""The pricing problem, which the Lagrangian bound and branch-and-price share."""
