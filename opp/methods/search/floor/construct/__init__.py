"""This package takes an instance, and gives routes and a launch order without a search."""
