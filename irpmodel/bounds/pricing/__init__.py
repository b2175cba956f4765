"""The pricing prices, which the Lagrangian bound and branch-and-price share."""
