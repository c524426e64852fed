"""Construction heuristics for the routes and the launch order."""
