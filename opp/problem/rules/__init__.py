"""This package takes a schedule and yields its violations, with a function for each rule."""
