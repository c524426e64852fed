"""This package takes a replication, and returns the sections of the report on the paper."""
