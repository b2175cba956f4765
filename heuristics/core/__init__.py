"""What every method shares: the network as arrays, the route cost, and a run's control."""
