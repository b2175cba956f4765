"""An instance as arrays, and why it has no plan."""
