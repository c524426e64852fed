"""This package takes a replication, and weighs the rival explanations of the paper's lead.

Each explanation is a module with a `TITLE`, what it `PREDICTS`, and `weigh(replication)`, which
returns the sentences on what was measured and the conclusion that they allow.
"""
