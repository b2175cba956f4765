"""Trucks, depots, opening hours and bans, from a planner's tables."""
