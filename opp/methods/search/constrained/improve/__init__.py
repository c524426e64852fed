"""Improvement heuristics for the launch order and the routes."""
