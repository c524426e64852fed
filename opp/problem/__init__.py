"""This package is the problem itself: its data, its checker and its generator.

It takes plain values and gives valid instances, and takes a schedule and gives its violations. It
knows no solver and no files.
"""
