"""A sales history, and the demand that follows from it."""
