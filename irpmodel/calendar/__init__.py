"""Days and trucks for given routes."""
