"""The summary takes a wave's schedule, and gives the facts that a planner asks for."""
