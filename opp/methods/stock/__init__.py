"""Whether the stock suffices, for the registry, the planner and `auto`."""
