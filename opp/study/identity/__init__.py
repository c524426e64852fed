"""Identifies what made a run: the hash of a method's code and files, and the software's versions.

`fingerprint.py` computes the hash, and `provenance.py` describes the software and the processor.
"""
