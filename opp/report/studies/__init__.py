"""This package takes runs that ask a question of their own, and returns a report on it."""
