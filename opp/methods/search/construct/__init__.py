"""This package takes a flat instance, and gives modes and timetables for a search to start from."""
