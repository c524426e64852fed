"""Benchmarks against peers, and the publishing of results. These are not part of the package."""
