"""This package takes a launch order and routes, and gives the times that a floor would have."""
