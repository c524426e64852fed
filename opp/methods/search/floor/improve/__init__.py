"""This package takes a plan and a budget, and searches for a better launch order and routes."""
